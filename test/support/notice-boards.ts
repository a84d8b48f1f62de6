// An extension with one of each thing that the generic commands fill, and those commands in short.
import { bundledSchema, composeExtension, typesOf } from '#libs/store/schema';
import { cmd } from './tenant.js';

export const NOTICE_BOARDS = `
definition tenant {
	permission create_board = administer
}

definition course {
	relation scribe: user
	permission create_board = edit
}

definition user {
	relation mentor: user
	permission advise = mentor
}

definition tag {
	/** status: the tag is in use */
	relation current: user:*
	/** status: the tag is retired */
	relation retired: user:*
}

definition board {
	relation parent: course | board | person
	relation creator: user
	relation editor: user | team#member | group#member | group#coach
	relation banned: user
	relation visitor: guest
	relation public: user:*
	/** status: the board is live */
	relation live: user:* | guest:*
	/** status: the board is frozen */
	relation frozen: user:* | guest:*

	permission manage_access = creator
	permission view = (creator + editor + visitor + public + parent->view) - banned
	permission pin = (creator + editor) & live
	permission may_assign_banned = editor
	permission create_board = creator
	permission change_status = creator
	permission delete = creator
}

definition note {
	relation parent: board
	permission view = parent->view
}
`;

// Composing parses the whole schema, which is too slow to repeat for each test.
let types: ReturnType<typeof typesOf> | undefined;
export const boardTypes = () => (types ??= typesOf(composeExtension(NOTICE_BOARDS, bundledSchema()).model));

export const create = (resource: string, parent?: string) => cmd('CreateResource', { resource, parent });
export const move = (resource: string, parent: string) => cmd('MoveResource', { resource, parent });
export const destroy = (resource: string) => cmd('DeleteResource', { resource });
export const add = (resource: string, relation: string, to: string, via?: string) =>
  cmd('AddRelation', { resource, relation, to, via });
export const remove = (...fields: Parameters<typeof add>) => ({ ...add(...fields), type: 'RemoveRelation' });
export const setFlag = (resource: string, flag: string, enabled = true) => cmd('SetFlag', { resource, flag, enabled });
export const setStatus = (resource: string, status: string) => cmd('ChangeResourceStatus', { resource, status });
