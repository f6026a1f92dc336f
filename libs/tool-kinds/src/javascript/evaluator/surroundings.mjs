/** Gives a function that undoes changes to the globals, variables and folder, and says whether it could. */
export function rememberSurroundings() {
  const { env } = process;
  const variables = { ...env };
  const folder = process.cwd();
  const restorers = [globalThis, console].map(rememberProperties);

  return () => {
    try {
      for (const restore of restorers) restore();
      for (const name of Object.keys(env)) if (!Object.hasOwn(variables, name)) delete env[name];
      process.env = Object.assign(env, variables);
      process.chdir(folder);
      return true;
    } catch {
      return false;
    }
  };
}

/** Symbols are left alone: Node and libraries keep their own state under them. */
function rememberProperties(object) {
  const descriptors = Object.getOwnPropertyDescriptors(object);
  return () => {
    for (const name of Object.getOwnPropertyNames(object)) {
      if (!Object.hasOwn(descriptors, name)) delete object[name];
    }
    Object.defineProperties(object, descriptors);
  };
}
