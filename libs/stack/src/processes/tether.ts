/**
 * Becomes the program, and leaves a watcher in its process group that reads a pipe from the parent.
 * The pipe closes when the program has ended or the parent has died, however it died. The watcher then
 * asks the group to stop, and kills what is left. It only ever signals its own group, whose id cannot
 * be reused while it lives. It is forked twice because Postgres takes any child's death for a crash.
 */
const SCRIPT = `
signal=$1; shift
exec 4<&0 </dev/null
(
  trap '' HUP INT TERM
  {
    read -r _ <&4
    kill -s "$signal" 0
    kill -s CONT 0
    for _ in 1 2 3 4 5 6 7 8 9 10; do kill -0 $$ || break; sleep 1; done
    kill -s KILL 0
  } >/dev/null 2>&1 3>&- &
)
exec "$@" 4<&-
`;

/** The arguments for `/bin/sh`, which must lead a new process group and have a pipe as its input. */
export function tethered(commandLine: readonly string[], stopSignal: NodeJS.Signals): string[] {
  return ['-c', SCRIPT, 'noetl-tether', stopSignal.replace('SIG', ''), ...commandLine];
}
