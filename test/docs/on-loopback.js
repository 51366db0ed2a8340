const LOOPBACK = /^http:\/\/127\.0\.0\.1:\d+$/;
const ADDRESS = /\b\w+:\/\/[^/\s'"`]*/g;
/** Hosts that are only data: what a filter keeps, and what an archive's server is asked about. */
const HOST_AS_DATA = /(--domain |wayback:)\S+/g;
const BARE_HOST = /\b(localhost|([a-z\d-]+\.)+(com|org|net|edu|gov|io)|\d+(\.\d+){3})\b/gi;

/** The code with each key of `standIns` replaced by its value. Throws if it could still reach any other server. */
export function onLoopback(code, standIns) {
  const local = Object.entries(standIns).reduce((text, [name, standIn]) => text.replaceAll(name, standIn), code);
  const commands = local.replaceAll('\\\n', ' ').split(/[\n|;]|&&/);
  const isStandIn = (address) => LOOPBACK.test(address) && Object.values(standIns).includes(address);
  const hasNoAddress = (command) => !command.includes('://');
  const others = [
    ...(local.match(ADDRESS) ?? []).filter((address) => !isStandIn(address)),
    ...(local.replace(ADDRESS, '').replace(HOST_AS_DATA, '').replaceAll("'127.0.0.1'", '').match(BARE_HOST) ?? []),
    // These go to the Internet Archive by default, and those take any word for a host.
    ...commands.filter((command) => /wayback:|readWayback\(/.test(command) && !/server:? '?http:/.test(command)),
    ...commands.filter((command) => /\b(curl|wget) /.test(command) && hasNoAddress(command)),
  ];
  if (others.length > 0) throw new Error(`there is no stand-in for ${others.join(', ')}`);
  return local;
}
