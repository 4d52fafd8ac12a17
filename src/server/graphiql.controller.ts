import { Controller, Get, Header } from '@nestjs/common';
import { isInstalled } from './optional-packages';

const PACKAGE = '@graphql-yoga/render-graphiql';

const FIRST_QUERY = `# Paste a token from "setting-base token" into the Headers tab below.
query {
  settings {
    items { name value }
    total
  }
}
`;

/** Nest's own GraphiQL loads from a CDN. This one is a single page that works offline. */
@Controller('graphiql')
export class GraphiqlController {
  @Get()
  @Header('content-type', 'text/html; charset=utf-8')
  async page(): Promise<string> {
    if (!isInstalled(PACKAGE))
      return `<p>GraphiQL needs one more package. Run: <code>npm install ${PACKAGE}</code></p>`;
    const { renderGraphiQL } = await import('@graphql-yoga/render-graphiql');
    return renderGraphiQL({
      title: 'Settings API',
      endpoint: '/graphql',
      subscriptionsProtocol: 'WS',
      defaultQuery: FIRST_QUERY,
      headers: JSON.stringify({ Authorization: 'Bearer <token>' }, null, 2),
      defaultEditorToolsVisibility: 'headers',
    });
  }
}
