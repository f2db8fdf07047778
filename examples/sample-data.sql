-- Made-up accounts, payments and customers. A few customers pay far more often than the rest.
CREATE TABLE UDC.Teradata.standin.main.accounts AS
SELECT i AS id, i % 2000 AS customer_id FROM range(3000) t(i);

CREATE TABLE UDC.Teradata.standin.main.payments AS
SELECT i AS payment_id,
  CASE WHEN i % 3 = 0 THEN i % 4 ELSE i * 7919 % 2000 END AS sender_id,
  CAST(i * 31 % 50000 * 0.01 AS DECIMAL(12,2)) AS usd_amt,
  current_date - CAST(i % 7 AS INTEGER) AS pay_date
FROM range(120000) t(i);

CREATE TABLE UDC.Hive.warehouse.crm.customers AS
SELECT i AS id, ['FR', 'DE', 'PT', 'JP', 'BR'][i % 5 + 1] AS country_code,
  CASE WHEN i % 23 = 0 THEN 'gold' ELSE 'plain' END AS tier
FROM range(2000) t(i);
