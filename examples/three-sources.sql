-- SQLite holds the payments, a Parquet folder the customers, and a CSV file the countries.
SELECT n.country, count(*) AS payments, sum(p.usd_amt) AS usd
FROM UDC.Teradata.standin.main.payments p
JOIN UDC.Hive.warehouse.crm.customers c ON c.id = p.sender_id
JOIN UDC.Hive.warehouse.crm.countries n ON n.code = c.country_code
WHERE n.region = 'Europe' AND c.tier = 'gold'
GROUP BY n.country
ORDER BY usd DESC;
