import { range } from '../pages';

export type Resource = Readonly<Record<string, unknown>> & { readonly id: number };

/** Made-up records with the fields, counts and ownership that JSONPlaceholder has. */
export function placeholderCollections(): Record<string, Resource[]> {
  return {
    users: range(1, 10).map(user),
    posts: range(1, 100).map((id) => ({
      userId: Math.ceil(id / 10),
      id,
      title: `post ${id}`,
      body: `first line of post ${id}\nsecond line of post ${id}`,
    })),
    comments: range(1, 500).map((id) => ({
      postId: Math.ceil(id / 5),
      id,
      name: `comment ${id}`,
      email: `commenter${id}@example.com`,
      body: `text of comment ${id}`,
    })),
    albums: range(1, 100).map((id) => ({ userId: Math.ceil(id / 10), id, title: `album ${id}` })),
    todos: range(1, 200).map((id) => ({
      userId: Math.ceil(id / 20),
      id,
      title: `todo ${id}`,
      completed: id % 2 === 0,
    })),
  };
}

function user(id: number): Resource {
  return {
    id,
    name: `User ${id}`,
    username: `user${id}`,
    email: `user${id}@example.com`,
    address: {
      street: `Street ${id}`,
      suite: `Suite ${id}`,
      city: `City ${id}`,
      zipcode: String(10_000 + id),
      geo: { lat: (id * 5).toFixed(4), lng: (id * -10).toFixed(4) },
    },
    phone: `555-0${100 + id}`,
    website: `user${id}.example.com`,
    company: { name: `Company ${id}`, catchPhrase: `Motto ${id}`, bs: `trade ${id}` },
  };
}
