/** libpq's connection keywords that Braid honours, each with the environment variable that it defaults to. */
export const KEYWORDS = {
  host: "PGHOST",
  hostaddr: "PGHOSTADDR",
  port: "PGPORT",
  dbname: "PGDATABASE",
  user: "PGUSER",
  password: "PGPASSWORD",
  passfile: "PGPASSFILE",
  service: "PGSERVICE",
  require_auth: "PGREQUIREAUTH",
  requirepeer: "PGREQUIREPEER",
  channel_binding: "PGCHANNELBINDING",
  gssencmode: "PGGSSENCMODE",
  connect_timeout: "PGCONNECT_TIMEOUT",
  options: "PGOPTIONS",
  application_name: "PGAPPNAME",
  fallback_application_name: undefined,
  keepalives: undefined,
  keepalives_idle: undefined,
  target_session_attrs: "PGTARGETSESSIONATTRS",
  load_balance_hosts: "PGLOADBALANCEHOSTS",
  sslmode: "PGSSLMODE",
  requiressl: "PGREQUIRESSL",
  sslnegotiation: "PGSSLNEGOTIATION",
  sslrootcert: "PGSSLROOTCERT",
  sslcrl: "PGSSLCRL",
  sslcrldir: "PGSSLCRLDIR",
  sslcert: "PGSSLCERT",
  sslkey: "PGSSLKEY",
  sslpassword: undefined,
  sslcertmode: "PGSSLCERTMODE",
  sslsni: "PGSSLSNI",
  ssl_min_protocol_version: "PGSSLMINPROTOCOLVERSION",
  ssl_max_protocol_version: "PGSSLMAXPROTOCOLVERSION",
  // The server's own settings, which other drivers take in a URL.
  search_path: undefined,
  statement_timeout: undefined,
  lock_timeout: undefined,
  idle_in_transaction_session_timeout: undefined,
} as const;

export type Keyword = keyof typeof KEYWORDS;
export type Keywords = Partial<Record<Keyword, string>>;

export function isKeyword(name: string): name is Keyword {
  return Object.hasOwn(KEYWORDS, name);
}

/** The rest of libpq's keywords. Going without one never weakens a connection. */
export const UNUSED_KEYWORDS = [
  ...["client_encoding", "keepalives_interval", "keepalives_count", "tcp_user_timeout", "replication"],
  ...["sslcompression", "sslkeylogfile", "krbsrvname", "gsslib", "gssdelegation"],
];

/** What the JDBC driver and node-postgres call them. */
export const OTHER_NAMES: Readonly<Record<string, Keyword>> = {
  ApplicationName: "application_name",
  channelBinding: "channel_binding",
  connectTimeout: "connect_timeout",
  currentSchema: "search_path",
  gssEncMode: "gssencmode",
  loadBalanceHosts: "load_balance_hosts",
  loginTimeout: "connect_timeout",
  query_timeout: "statement_timeout",
  requireAuth: "require_auth",
  sslNegotiation: "sslnegotiation",
  targetServerType: "target_session_attrs",
  tcpKeepAlive: "keepalives",
};

export const OTHER_VALUES: Partial<Record<Keyword, Readonly<Record<string, string>>>> = {
  keepalives: { true: "1", false: "0" },
  load_balance_hosts: { true: "random", false: "disable" },
  target_session_attrs: {
    master: "primary",
    secondary: "standby",
    slave: "standby",
    preferSecondary: "prefer-standby",
    preferSlave: "prefer-standby",
    preferPrimary: "prefer-primary",
  },
};
