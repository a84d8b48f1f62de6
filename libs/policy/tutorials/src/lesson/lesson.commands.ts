import {
  assertPlaceable,
  type Change,
  type Context,
  Decides,
  DomainCommand,
  Field,
  holds,
  id,
  newId,
  optional,
} from '#libs/policy/domain';
import { quote, refused } from '#libs/shared/kernel';
import { Lesson, Section } from './lesson.js';

@Decides('LessonCreated', { by: holds('add_lesson', 'tutorial') })
export class CreateLesson extends DomainCommand {
  @Field(newId('lesson')) lesson!: string;
  @Field(id('tutorial')) tutorial!: string;
  @Field(optional(id('lesson'))) parent?: string;

  async decide({ state }: Context): Promise<Change[]> {
    const { tutorial, parent } = this;
    if (parent !== undefined && !(await state.get(Lesson, this))) {
      if ((await state.require(Lesson, { lesson: parent })).tutorial !== tutorial) {
        throw refused(`parent ${quote(parent)} is in another tutorial; choose a lesson of ${quote(tutorial)}`);
      }
      const parentOf = async (lesson: string): Promise<string | undefined> =>
        (await state.require(Lesson, { lesson })).parent;
      await assertPlaceable({ type: 'lesson', parentOf }, this.lesson, parent);
    }
    return [Lesson.create(this)];
  }
}

@Decides('LessonDeleted', { by: holds('delete', 'lesson') })
export class DeleteLesson extends DomainCommand {
  @Field(id('lesson')) lesson!: string;

  decide(): Change[] {
    return [Lesson.remove(this)];
  }
}

@Decides('SectionCreated', { by: holds('change', 'lesson') })
export class CreateSection extends DomainCommand {
  @Field(newId('section')) section!: string;
  @Field(id('lesson')) lesson!: string;

  decide(): Change[] {
    return [Section.create(this)];
  }
}

@Decides('SectionDeleted', { by: holds('delete', 'section') })
export class DeleteSection extends DomainCommand {
  @Field(id('section')) section!: string;

  decide(): Change[] {
    return [Section.remove(this)];
  }
}
