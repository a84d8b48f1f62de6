export type GeneratedFile = [path: string, text: string];

/** The default export of each file in generators/. Paths are relative to the checkout, and Prettier formats the text. */
export type Generator = () => GeneratedFile[] | Promise<GeneratedFile[]>;
