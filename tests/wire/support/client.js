// node-opcua as the independent client, in few words.
// A node is a NodeId, or the text of one, or "saw/ProductSpeed" for one of a machine.
import assert from "node:assert/strict";
import path from "node:path";
import opcua from "./opcua.js";
import { afterwards, build, PATIENCE_MS, until } from "./process.js";

export { opcua };
export const { AttributeIds, DataType, VariantArrayType } = opcua;

/** The namespace indexes, which never move. */
export const NS = {
  DI: 2, IA: 3, Machinery: 4, IRDI: 5, PADIM: 6, ProcessValues: 7, JobControl: 8, Jobs: 9,
  Result: 10, MachineTool: 11, MetalForming: 12, Plastics: 13, Extrusion: 14, Cutter: 15,
  Calibrator: 16, Winder: 17, TTD: 18, Plant: 19,
}; // prettier-ignore

export const SERVER = "i=2253";
export const MACHINES = `ns=${NS.Machinery};i=1001`;

export function id(node) {
  if (typeof node !== "string") return node;
  return opcua.resolveNodeId(/^(ns|i)=/.test(node) ? node : `ns=${NS.Plant};s=${node}`);
}

/** Numbers for 64-bit integers, strings for localized texts, arrays for typed arrays. */
export function plain(variant) {
  const one = (value) => {
    if (variant.dataType === DataType.UInt64) return value[0] * 2 ** 32 + value[1];
    if (variant.dataType === DataType.Int64) return (value[0] | 0) * 2 ** 32 + value[1];
    return variant.dataType === DataType.LocalizedText ? (value.text ?? "") : value;
  };
  if (variant.value === null || variant.dataType === DataType.Null) return null;
  return variant.arrayType === VariantArrayType.Scalar
    ? one(variant.value)
    : [...variant.value].map(one);
}

/** A Variant from the name of a built-in type and a value or an array. */
export function variant(type, value) {
  const arrayType = Array.isArray(value) ? VariantArrayType.Array : VariantArrayType.Scalar;
  return new opcua.Variant({ dataType: DataType[type], arrayType, value });
}

/** A field of an event, such as "15:TotalOutput" or "17:Diameter/EURange"; "" is the ConditionId. */
export function field(text, type = text === "" ? "i=2782" : "i=2041") {
  return new opcua.SimpleAttributeOperand({
    typeDefinitionId: id(type),
    attributeId: text === "" ? AttributeIds.NodeId : AttributeIds.Value,
    browsePath: text === "" ? [] : text.split("/").map((name) => opcua.coerceQualifiedName(name)),
  });
}

export const literal = (type, value) => new opcua.LiteralOperand({ value: variant(type, value) });
export const element = (index) => new opcua.ElementOperand({ index });

/** A where clause from elements such as ["GreaterThan", field("Severity"), literal("UInt16", 5)]. */
export function where(...elements) {
  return new opcua.ContentFilter({
    elements: elements.map(([operator, ...filterOperands]) => ({
      filterOperator: opcua.FilterOperator[operator],
      filterOperands,
    })),
  });
}

export const ofType = (type) => where(["OfType", literal("NodeId", id(type))]);

/** An event as an object, with the names of its fields less their namespaces. */
export function eventObject(fields, values) {
  const key = (name) => (name === "" ? "ConditionId" : name.replace(/\d+:/g, ""));
  return Object.fromEntries(fields.map((name, at) => [key(name), plain(values[at])]));
}

/** What has arrived from a monitored item. */
class Arrivals extends Array {
  static get [Symbol.species]() {
    return Array;
  }

  /** Waits until there are `count`, and returns those. */
  async first(count) {
    await until(
      () => this.length >= count,
      () => `${count} notifications; got ${JSON.stringify(this)}`,
    );
    return this.slice(0, count);
  }

  /** Waits for one that matches. */
  one(matches) {
    return until(
      () => this.find(matches),
      () => `${matches} among ${JSON.stringify(this)}`,
    );
  }
}

export class Client {
  constructor(client, session) {
    Object.assign(this, { client, session });
  }

  read(node, attribute = "Value") {
    return this.session.read({ nodeId: id(node), attributeId: AttributeIds[attribute] });
  }

  /** A value that must be good. */
  async value(node, attribute = "Value") {
    const read = await this.read(node, attribute);
    assert.equal(read.statusCode.name, "Good", `${attribute} of ${node}`);
    return plain(read.value);
  }

  values(parent, ...names) {
    return Promise.all(names.map((name) => this.value(`${parent}/${name}`)));
  }

  async status(node) {
    return (await this.read(node)).statusCode.name;
  }

  /** Waits until a variable has this value, or the status of this name. */
  async becomes(node, expected) {
    let last;
    const matches = async () => {
      const read = await this.read(node);
      last = read.statusCode.isGood() ? plain(read.value) : read.statusCode.name;
      return typeof expected === "function" ? expected(last) : last === expected;
    };
    await until(matches, () => `${node} to become ${expected}; it is ${last}`);
    return last;
  }

  /** Returns the name of the status. */
  async write(node, type, value) {
    const written = { nodeId: id(node), attributeId: AttributeIds.Value };
    return (await this.session.write({ ...written, value: { value: variant(type, value) } })).name;
  }

  /** A write that must succeed. */
  async set(node, type, value) {
    assert.equal(await this.write(node, type, value), "Good", `writing ${node}`);
  }

  /** Calls "saw/ManualCut", or [object, method]. Returns the status's name and plain outputs. */
  async call(method, ...inputArguments) {
    const [object, name] = Array.isArray(method)
      ? method
      : [method.replace(/\/[^/]*$/, ""), method];
    const result = await this.session.call({
      objectId: id(object),
      methodId: id(name),
      inputArguments,
    });
    return {
      status: result.statusCode.name,
      outputs: (result.outputArguments ?? []).map(plain),
      result,
    };
  }

  /** A call that must succeed. Returns its outputs. */
  async do(method, ...inputs) {
    const { status, outputs } = await this.call(method, ...inputs);
    assert.equal(status, "Good", `calling ${method}`);
    return outputs;
  }

  async browse(node, referenceTypeId = "HierarchicalReferences", direction = "Forward") {
    const browseDirection = opcua.BrowseDirection[direction];
    const asked = { nodeId: id(node), referenceTypeId, browseDirection, includeSubtypes: true };
    return (await opcua.browseAll(this.session, { ...asked, resultMask: 63 })).references ?? [];
  }

  async childNames(node) {
    return (await this.browse(node)).map((reference) => reference.browseName.name).sort();
  }

  async subscription() {
    return (this.shared ??= await this.session.createSubscription2({
      requestedPublishingInterval: 20,
      requestedMaxKeepAliveCount: 100,
      requestedLifetimeCount: 10000,
      publishingEnabled: true,
    }));
  }

  async monitor(node, attribute, parameters, convert) {
    const arrivals = new Arrivals();
    const item = opcua.ClientMonitoredItem.create(
      await this.subscription(),
      { nodeId: id(node), attributeId: AttributeIds[attribute] },
      { samplingInterval: 0, queueSize: 10000, ...parameters },
      opcua.TimestampsToReturn.Both,
    );
    item.on("changed", (notified) => arrivals.push(convert(notified)));
    await new Promise((resolve, reject) => {
      item.once("initialized", resolve).once("err", (problem) => reject(new Error(problem)));
    });
    return Object.defineProperty(arrivals, "item", { value: item });
  }

  /** Every change of a variable: its value, or the name of its bad status. */
  changes(node) {
    const convert = (sample) =>
      sample.statusCode.isBad() ? sample.statusCode.name : plain(sample.value);
    return this.monitor(node, "Value", {}, convert);
  }

  /** The events of a notifier from now on, as objects. */
  events(node, fields, whereClause, parameters) {
    const filter = new opcua.EventFilter({
      selectClauses: fields.map((name) => field(name)),
      whereClause,
    });
    return this.monitor(node, "EventNotifier", { filter, ...parameters }, (values) =>
      eventObject(fields, values),
    );
  }

  close() {
    return this.client.disconnect();
  }
}

let certificates;

/** A client that is not connected yet. All share the certificate that prepare.js has made. */
export function newClient(options) {
  certificates ??= new opcua.OPCUACertificateManager({
    rootFolder: path.join(build, "test-client"),
    automaticallyAcceptUnknownCertificate: true,
  });
  return opcua.OPCUAClient.create({
    applicationName: "MillwrightTests",
    clientCertificateManager: certificates,
    connectionStrategy: { maxRetry: 0 },
    endpointMustExist: false,
    requestedSessionTimeout: 600_000,
    defaultTransactionTimeout: PATIENCE_MS,
    transportTimeout: PATIENCE_MS,
    ...options,
  });
}

export async function connect(t, server, { user, ...options } = {}) {
  const client = newClient(options);
  afterwards(t, () => client.disconnect());
  await client.connect(server.url);
  return new Client(client, await client.createSession(user));
}
