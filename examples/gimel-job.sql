-- A job as Gimel users write it: a query on one system, written to another.
SET gimel.catalog.provider=UDC;
SET numPartitions=4;
SET fetchSize=10000;
SET gimel.jdbc.read.type=FASTEXPORT;
SET gimel.jdbc.enableQueryPushdown=true;

insert into UDC.warehouse.Hive.reports.busy_accounts
select * from (
  select distinct(a.id) as id,
    sum(p.usd_amt) over (partition by a.id) as total_amt,
    count(p.payment_id) over (partition by a.customer_id) as total_count
  from UDC.Teradata.standin.main.accounts a
  join UDC.Teradata.standin.main.payments p on a.customer_id = p.sender_id
  where p.pay_date >= current_date - 2
) recent
where recent.total_count > 5000;
