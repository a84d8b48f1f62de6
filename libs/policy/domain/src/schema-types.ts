/** One kind of subject that a relation admits: `user`, `team#member` or `user:*`. */
export interface AdmittedSubject {
  readonly type: string;
  readonly relation?: string;
  readonly wildcard: boolean;
}

export interface SchemaRelation {
  readonly name: string;
  readonly subjects: readonly AdmittedSubject[];
  /** It admits `user:*`, and its doc comment begins with `status:`. */
  readonly isStatus: boolean;
  /** For a relation that Hallpass's own commands fill, those commands. Undefined for one that an author added. */
  readonly bundledCommands?: readonly string[];
}

export interface SchemaType {
  readonly name: string;
  /** In the order of the file. */
  readonly relations: ReadonlyMap<string, SchemaRelation>;
  readonly permissions: ReadonlySet<string>;
  /** For a type that ships with Hallpass, the commands on its things. Undefined for one that an author added. */
  readonly bundledCommands?: readonly string[];
}

/** The names that a schema declares, by type. Commands check their fields against them; who may do what is not here. */
export type SchemaTypes = ReadonlyMap<string, SchemaType>;
