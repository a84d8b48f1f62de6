import type { AllowedSubject, Expression } from './model.js';

const SYMBOLS = { union: '+', intersection: '&', exclusion: '-' };

/** A subject as a schema writes it, such as `user:*` or `group#member`. */
export function spellSubject({ path, relationName, wildcard }: AllowedSubject): string {
  return `${path}${wildcard ? ':*' : ''}${relationName ? `#${relationName}` : ''}`;
}

/** An expression on one line, with parentheses wherever operators mix. */
export function spellExpression(expression: Expression): string {
  switch (expression.kind) {
    case 'nil':
      return 'nil';
    case 'relationref':
      return expression.relationName;
    case 'arrow':
      return `${expression.sourceRelation.relationName}->${expression.targetRelationOrPermission}`;
    case 'namedarrow':
      return `${expression.sourceRelation.relationName}.${expression.functionName}(${expression.targetRelationOrPermission})`;
    case 'binary': {
      const { operator, left, right } = expression;
      const [first, second] = [spellExpression(left), spellExpression(right)];
      return [
        left.kind === 'binary' && left.operator !== operator ? `(${first})` : first,
        SYMBOLS[operator],
        right.kind === 'binary' ? `(${second})` : second,
      ].join(' ');
    }
  }
}
