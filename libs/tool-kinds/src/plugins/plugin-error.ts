/** A plugin that cannot be used. The message is for whoever set `NOETL_PLUGINS`. */
export class PluginError extends Error {
  override readonly name = 'PluginError';

  constructor(plugin: string, fault: string) {
    super(`the plugin "${plugin}" in NOETL_PLUGINS ${fault}`);
  }
}
