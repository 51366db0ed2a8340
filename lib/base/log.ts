/** One line in the log of a daemon or a queue worker. Some events have further fields. */
export interface LogEntry {
  /** ISO 8601. */
  time: string;
  /** How serious it is. */
  level: 'info' | 'warn' | 'error';
  /** A stable name for what happened, such as `committed` or `damage`. */
  event: string;
  /** What happened, in words. */
  msg: string;
  [field: string]: unknown;
}

export type Log = (level: LogEntry['level'], event: string, msg: string, fields?: object) => void;

/** Without a listener, what is more than information becomes a process warning. */
export function logTo(onLog: ((entry: LogEntry) => void) | undefined): Log {
  return (level, event, msg, fields) => {
    if (onLog) onLog({ time: new Date().toISOString(), level, event, msg, ...fields });
    else if (level !== 'info') process.emitWarning(msg, { code: 'WARCFLOW_WARNING' });
  };
}
