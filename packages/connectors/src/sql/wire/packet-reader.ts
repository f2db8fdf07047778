import { viewOf } from "../../columns/batch.js";

/** Hands a socket's bytes on in runs of whole messages. Only a message that straddles two reads is copied. */
export class PacketReader {
  private partial: Buffer | undefined;
  private filled = 0;

  constructor(
    private readonly headerSize: number,
    /** A message's whole size, from its header at `position`. */
    private readonly sizeAt: (view: DataView, position: number) => number,
    /** Takes whole messages from the start of `view`, and returns how many bytes they made up. */
    private readonly take: (view: DataView) => number,
  ) {}

  /** Returns the bytes that `take` left although they hold a whole message, or undefined if it wants more. */
  push(chunk: Buffer): Buffer | undefined {
    let rest = chunk;
    while (this.partial && rest.length > 0) {
      const { partial } = this;
      const copied = rest.copy(partial, this.filled);
      rest = rest.subarray(copied);
      this.filled += copied;
      if (this.filled < partial.length) return undefined;
      this.partial = undefined;
      const left = this.offer(partial);
      if (left) return Buffer.concat([left, rest]);
    }
    return rest.length > 0 ? this.offer(rest) : undefined;
  }

  private offer(bytes: Buffer): Buffer | undefined {
    const view = viewOf(bytes);
    const taken = this.take(view);
    const left = bytes.length - taken;
    if (left === 0) return undefined;
    const size = left < this.headerSize ? this.headerSize : this.sizeAt(view, taken);
    if (size <= left) return bytes.subarray(taken);
    this.partial = Buffer.allocUnsafe(size);
    this.filled = bytes.copy(this.partial, 0, taken);
    return undefined;
  }
}
