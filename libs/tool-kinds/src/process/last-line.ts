const MAX_QUOTED_LENGTH = 2000;

/** Ends a failure's message with the last thing that the process wrote to stderr, which tends to say why. */
export function withLastLine(message: string, stderr: string): string {
  const text = stderr.trimEnd();
  const line = text.slice(text.lastIndexOf('\n') + 1).trim();
  // A long line is left out, not cut: half a secret would escape masking.
  return line && line.length <= MAX_QUOTED_LENGTH ? `${message}: ${line}` : message;
}
