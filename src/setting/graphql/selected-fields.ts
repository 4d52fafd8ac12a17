import { type GraphQLResolveInfo, Kind, type SelectionSetNode } from 'graphql';

/** The names of the fields that a query asks of a resolver's result, through aliases and fragments. */
export function selectedFields({ fieldNodes, fragments }: GraphQLResolveInfo): Set<string> {
  const names = new Set<string>();
  // A set, so that a fragment which is spread many times is visited once.
  const pending = new Set<SelectionSetNode | undefined>(fieldNodes.map(({ selectionSet }) => selectionSet));
  for (const selectionSet of pending) {
    for (const selection of selectionSet?.selections ?? []) {
      if (selection.kind === Kind.FIELD) names.add(selection.name.value);
      else if (selection.kind === Kind.INLINE_FRAGMENT) pending.add(selection.selectionSet);
      else pending.add(fragments[selection.name.value]?.selectionSet);
    }
  }
  return names;
}
