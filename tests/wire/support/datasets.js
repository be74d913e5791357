// ProductionDatasetManagement, as an MES uses it.
import { id, NS, variant } from "./client.js";
import { TemporaryFile } from "./files.js";

export const STORAGE = { production: 1, preparation: 2, files: 4 };
const TYPES = { Write: 3004, Information: 3006, Read: 3007 };

export class Datasets {
  constructor(client, machine) {
    this.client = client;
    this.node = `${machine}/ProductionDatasetManagement`;
    this.active = `${this.node}/ActiveProductionDatasetStatus`;
    this.transfer = `${this.node}/ProductionDatasetTransfer`;
  }

  async structure(type, fields) {
    const dataType = id(`ns=${NS.Plastics};i=${TYPES[type]}`);
    return variant(
      "ExtensionObject",
      await this.client.session.constructExtensionObject(dataType, fields),
    );
  }

  /** The storage is set afterwards, since the client would refuse a mask that is no member. */
  async options(direction, storage, name = "", more = {}) {
    const options = await this.structure(direction, { storage: 1, name, ...more });
    options.value.storage = storage;
    return options;
  }

  async open(direction, storage = STORAGE.production, name = "") {
    const options = await this.options(direction, storage, name);
    return TemporaryFile.generate(this.client, this.transfer, direction, options);
  }

  /** The status with which a transfer begins. */
  async tryOpen(direction, ...options) {
    const method = `${this.transfer}/GenerateFileFor${direction}`;
    return (await this.client.call(method, await this.options(direction, ...options))).status;
  }

  async download(storage, name) {
    return (await this.open("Read", storage, name)).readAll(1000);
  }

  async upload(bytes, storage, name) {
    const file = await this.open("Write", storage, name);
    const status = await file.writeAll(bytes);
    return status === "Good" ? file.commit() : status;
  }

  async save(name) {
    return (await this.client.call(`${this.active}/Save`, variant("String", name))).status;
  }

  async load(name, components = []) {
    const inputs = [variant("String", name), variant("UInt16", components)];
    return (await this.client.call(`${this.active}/Load`, ...inputs)).status;
  }

  async list(name = "", mould = "") {
    const method = `${this.node}/ProductionDatasetLists/GetProductionDatasetList`;
    const [list] = await this.client.do(method, variant("String", name), variant("String", mould));
    return list ?? [];
  }

  async names(...filters) {
    return (await this.list(...filters)).map((information) => information.name);
  }

  /** The active dataset's name, and whether it is modified. */
  async state() {
    const [information, modified] = await this.client.values(
      this.active,
      "Information",
      "Modified",
    );
    return [information.name, modified];
  }
}
