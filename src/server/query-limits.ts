import { type ASTVisitor, GraphQLError, Kind, type SelectionSetNode, type ValidationContext } from 'graphql';
import type { ServerLimits } from './environment';

interface Size {
  depth: number;
  aliases: number;
}

/** A validation rule that refuses operations that are too deep or repeat too much work through aliases. */
export function queryLimits({
  graphqlDepth,
  graphqlAliases,
}: ServerLimits): (context: ValidationContext) => ASTVisitor {
  return (context) => {
    // Each fragment is measured once. Fragments that spread each other twice over would otherwise take exponential time.
    const fragments = new Map<string, Size>();
    const measureFragment = (name: string): Size => {
      if (!fragments.has(name)) {
        fragments.set(name, { depth: 0, aliases: 0 }); // Ends a cycle, which another rule reports.
        fragments.set(name, measure(context.getFragment(name)?.selectionSet));
      }
      return fragments.get(name) as Size;
    };
    const measure = (set: SelectionSetNode | undefined): Size => {
      const size = { depth: 0, aliases: 0 };
      for (const node of set?.selections ?? []) {
        const inner =
          node.kind === Kind.FRAGMENT_SPREAD ? measureFragment(node.name.value) : measure(node.selectionSet);
        const field = node.kind === Kind.FIELD ? node : undefined;
        // The standard introspection query is deeper than any limit worth having, and has a depth rule of its own.
        const introspection = field?.name.value === '__schema' || field?.name.value === '__type';
        size.depth = Math.max(size.depth, (introspection ? 0 : inner.depth) + (field ? 1 : 0));
        size.aliases += inner.aliases + (field?.alias ? 1 : 0);
      }
      return size;
    };

    return {
      OperationDefinition(operation) {
        const { depth, aliases } = measure(operation.selectionSet);
        const refuse = (excess: string): void =>
          context.reportError(new GraphQLError(`An operation may have at most ${excess}.`, { nodes: operation }));
        if (depth > graphqlDepth) refuse(`${graphqlDepth} levels (limits.graphqlDepth)`);
        if (aliases > graphqlAliases) refuse(`${graphqlAliases} aliases (limits.graphqlAliases)`);
      },
    };
  };
}
