// Signing in one call: the database makes the commit or the tag, the application signs it, and then the ref moves.

/** Gives an armored signature of the bytes, as `ssh-keygen -Y sign -n git` or `gpg --armor --detach-sign` does. */
export type Signer = (payload: Uint8Array) => string | Promise<string>;

interface Destination {
  repo: string;
  branch?: string | null;
  target?: string | null;
  force?: boolean | null;
}

interface Place {
  repo: string;
  oid: string;
  branch?: string | null;
}

/** The two of Branchly's functions that signing needs. */
interface SigningClient {
  signingPayload(args: Place): Promise<Uint8Array | null>;
  sign(args: Place & { signature: string; force?: boolean | null }): Promise<string>;
}

export async function signed(client: SigningClient, make: () => Promise<string | null>, to: Destination, sign: Signer): Promise<string> {
  const place = { repo: to.repo, oid: (await make()) ?? '', branch: to.branch ?? to.target };
  const payload = await client.signingPayload(place);
  return payload === null ? place.oid : client.sign({ ...place, signature: await sign(payload), force: to.force });
}
