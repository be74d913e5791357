// Temporary files (OPC 10000-20, 4.4), for any TemporaryFileTransferType object.
import { variant } from "./client.js";

export class TemporaryFile {
  constructor(client, transfer, node, handle) {
    Object.assign(this, { client, transfer, node, handle: variant("UInt32", handle) });
  }

  /** `direction` is "Read" or "Write", and `options` a Variant. */
  static async generate(client, transfer, direction, options) {
    const [node, handle] = await client.do(`${transfer}/GenerateFileFor${direction}`, options);
    return new TemporaryFile(client, transfer, node.value, handle);
  }

  /** The same file, for another client to try. */
  through(client) {
    return new TemporaryFile(client, this.transfer, this.node, this.handle.value);
  }

  call(method, ...inputs) {
    return this.client.call(`${this.node}/${method}`, this.handle, ...inputs);
  }

  /** Reads to the end, and closes. */
  async readAll(chunk = 65536) {
    const parts = [];
    do
      parts.push(
        ...(await this.client.do(`${this.node}/Read`, this.handle, variant("Int32", chunk))),
      );
    while (parts.at(-1)?.length > 0);
    await this.client.do(`${this.node}/Close`, this.handle);
    return Buffer.concat(parts.filter(Boolean));
  }

  /** Returns the name of the first status that is not Good, or else "Good". */
  async writeAll(bytes, chunk = 65536) {
    for (let at = 0; at < bytes.length; at += chunk) {
      const { status } = await this.call(
        "Write",
        variant("ByteString", bytes.subarray(at, at + chunk)),
      );
      if (status !== "Good") return status;
    }
    return "Good";
  }

  async commit() {
    return (await this.client.call(`${this.transfer}/CloseAndCommit`, this.handle)).status;
  }
}
