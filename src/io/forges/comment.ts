import { isRecord, lazy } from '../../core/collections';
import { fail } from '../../core/diagnostic';
import type { Client } from '../http/client';
import { loginOf, MOST_PAGES, PAGE_SIZE, pageOf, type Account, type Thread } from './forges';

interface Comment {
  id: number;
  body?: string | null;
  user?: Account | null;
  author?: Account | null;
}

/** Anyone can paste the marker into a comment, and could then edit the plan in it. So the author must be this token. */
async function findOwn(client: Client, thread: Thread, marker: string): Promise<Comment | undefined> {
  // The token of a workflow or an App is no user, and is refused here; its comments are a bot's.
  const self = lazy(async () => {
    const { status, json } = await client.read('GET', '/user');
    return status === 200 && isRecord(json) ? loginOf(json) : undefined;
  });
  for (let page = 1; page <= MOST_PAGES; page++) {
    const reply = await client.read('GET', pageOf(thread.path, page));
    if (reply.status !== 200 || !Array.isArray(reply.json))
      fail('CommentFailed', client.explain(reply), undefined, `commenting needs ${thread.permission}`);
    for (const comment of reply.json as Comment[]) {
      if (!Number.isInteger(comment.id) || !comment.body?.startsWith(marker)) continue;
      const author = comment.user ?? comment.author;
      if (
        !author ||
        author.type === 'Bot' ||
        ((await self()) === undefined ? author.type !== 'User' : loginOf(author) === (await self()))
      )
        return comment;
    }
    const announced = reply.headers['x-next-page'] || String(reply.headers.link).includes('rel="next"');
    if (!announced && reply.json.length < PAGE_SIZE) return undefined;
  }
  return fail('CommentFailed', `the pull request has more than ${MOST_PAGES} pages of comments`);
}

/** Keeps one comment for each `topic`, so that several configurations can share a pull request. */
export async function upsertComment(client: Client, thread: Thread, topic: string, text: string): Promise<void> {
  const marker = `<!-- rbac plan: ${encodeURIComponent(topic).replaceAll('-', '%2D')} -->`;
  const body = `${marker}\n${text}`;
  let reason = '';
  for (let attempt = 0; attempt < 3; attempt++) {
    const own = await findOwn(client, thread, marker);
    const [method, path] = own ? thread.edit(own.id) : ['POST', thread.path];
    const reply = await client.write(method, path, { body });
    if ('unknown' in reply) reason = reply.unknown;
    else if (reply.status < 300) return;
    else fail('CommentFailed', client.explain(reply), undefined, `commenting needs ${thread.permission}`);
  }
  fail('CommentFailed', reason, undefined, 'run again');
}
