-- The rows that every case runs on. Each table has NULLs and repeats, and each join has rows with no partner on both sides.
CREATE TABLE customers (id INTEGER PRIMARY KEY, name VARCHAR, region VARCHAR, credit INTEGER);
INSERT INTO customers VALUES
  (1, 'Ada', 'north', 100), (2, 'ada', 'north', 0), (3, '', 'south', NULL), (4, NULL, NULL, -5),
  (5, 'Éva', 'south', 100), (6, 'Ada', 'east', 7), (7, 'Zed', NULL, NULL);

-- A note is a number only where the status is 'paid'. The waits are equal, and differ. New York's clocks changed on 10 March.
CREATE TABLE orders (
  id INTEGER PRIMARY KEY, customer INTEGER, amount DECIMAL(9,2), qty INTEGER, status VARCHAR, note VARCHAR,
  placed DATE, seen TIMESTAMP, wait INTERVAL
);
INSERT INTO orders VALUES
  (10, 1, 10.50, 1, 'paid', '12', '2024-03-09', '2024-03-09 23:59:59.999999', '30 days'),
  (11, 1, 10.50, 1, 'paid', '7', '2024-03-10', '2024-03-10 00:00:00', '1 month'),
  (12, 1, NULL, 0, 'open', 'n/a', '2024-03-10', '2024-03-10 02:30:00', '1 month'),
  (13, 2, -3.25, 2147483647, 'open', '', '2024-03-11', '2024-03-10 07:00:00', '1 day'),
  (14, 2, 9999999.99, 2147483647, NULL, NULL, NULL, NULL, NULL),
  (15, 3, NULL, NULL, 'void', 'x', '1999-12-31', '2024-03-09 19:00:00', '1 day'),
  (16, NULL, 5.00, 3, 'paid', '-1', '2024-02-29', '2024-03-12 12:00:00', NULL),
  (17, NULL, 0.00, -2, NULL, 'n/a', '2024-03-10', '1999-12-31 00:00:00', '2 days'),
  (18, 99, 7.75, 5, 'open', 'n/a', 'infinity', 'infinity', '2 days'),
  (19, 4, 120.00, 4, 'paid', '300', '2024-03-12', '2024-03-11 04:00:00', '1 day'),
  (20, 1, 60.00, 6, 'void', NULL, '2024-01-01', '-infinity', NULL);

CREATE TABLE items (ord INTEGER, product VARCHAR, units INTEGER);
INSERT INTO items VALUES
  (10, 'bolt', 2), (10, 'bolt', 2), (10, 'nut', NULL), (11, 'nut', 0), (13, NULL, 5), (14, 'bolt', -1),
  (16, 'gear', 3), (19, 'gear', 4), (NULL, 'nut', 9), (NULL, NULL, NULL), (77, 'bolt', 1);

CREATE TABLE refunds (buyer INTEGER, refunded DECIMAL(9,2));
INSERT INTO refunds VALUES (1, 10.50), (1, 10.50), (2, NULL), (5, 200.00), (NULL, 1.00), (98, -4.00);

CREATE TABLE blocked (who INTEGER);
