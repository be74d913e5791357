// The textile testing device that several test files use, and an MES for it.
import assert from "node:assert/strict";
import { connect, id, NS, ofType, opcua, variant } from "./client.js";
import { drive, nameplate } from "./process.js";

export const RECIPES = "lab/RecipeManagement";
export const RESULTS = "lab/MachineryBuildingBlocks/ResultManagement";
export const JOBS = "lab/MachineryBuildingBlocks/JobManagement";
export const RESULT_EVENT = `ns=${NS.TTD};i=1006`;
export const STEP = { allow: 0, run: 4, hold: 5, end: 7 };
export const STATE = { complete: 1, partial: 2, aborted: 3 };

const TYPES = {
  recipeId: [NS.TTD, 3003],
  recipe: [NS.TTD, 3018],
  tests: [NS.TTD, 3028],
  sample: [NS.TTD, 3031],
  order: [NS.JobControl, 3008],
  transfer: [NS.Result, 3004],
  pair: [0, 14533],
};

export const tester = {
  kind: "tester",
  ...nameplate,
  procedures: [
    { id: "Meas_Force", description: "Tensile", standards: ["ISO 2062", "ASTM D2256"] },
    { id: "Meas_Eve" },
    { id: "Meas_Count", standards: "ISO 2060" },
    { id: "Meas_Hair", licensed: false },
  ],
  recipes: [{ id: "POY100F40", name: "POY", content: "tenacity_cn_tex=30" }],
};

/** The example of clause 14.1. */
export const EXAMPLE = {
  tests: { Meas_Count: 2, Meas_Eve: 2, Meas_Force: 50 },
  samples: [
    ["A320T136", 95, "1"],
    ["A320T138", 95, "3"],
    ["A320T146", 101, "11"],
    ["A320T147", 112, "12"],
  ],
};

export const structure = (value) => variant("ExtensionObject", value);

/** A result as its metadata, with its content by ResultKey as `content`. */
export function flat(result) {
  const content = result.resultContent.map((item) => [item.value.resultKey, item.value]);
  return { ...result.resultMetaData, content: Object.fromEntries(content) };
}

export class Mes {
  constructor(client) {
    this.client = client;
  }

  static async at(t, server) {
    return new Mes(await connect(t, server));
  }

  make(type, fields) {
    const [namespace, number] = TYPES[type];
    return this.client.session.constructExtensionObject(id(`ns=${namespace};i=${number}`), fields);
  }

  makeAll(type, list) {
    return Promise.all(list.map((fields) => this.make(type, fields)));
  }

  /** An order by table 18. `changes` replaces parameters, or leaves them out (undefined). */
  async order(name, { recipe = "POY100F40", changes, ...rest } = {}) {
    const { tests, samples } = { ...EXAMPLE, ...rest };
    const numbers = (Array.isArray(tests) ? tests : Object.entries(tests)).map(
      ([testProcedureId, numberOfTests]) => ({ testProcedureId, numberOfTests }),
    );
    const infos = samples.map(([sampleId, nominalLinearDensity, positionOnCarrier = "", more]) => ({
      sampleId,
      nominalLinearDensity,
      positionOnCarrier,
      ...more,
    }));
    const parameters = {
      RecipeId: structure(await this.make("recipeId", { id: recipe })),
      NumberOfTests: structure(await this.makeAll("tests", numbers)),
      SampleInfos: structure(await this.makeAll("sample", infos)),
      CarrierTypeId: variant("String", "1"),
      CarrierId: variant("String", "4321A"),
      Scheduled: variant("Boolean", true),
      ...changes,
    };
    const jobOrderParameters = Object.entries(parameters)
      .filter(([, value]) => value)
      .map(([ID, value]) => ({ ID, value }));
    return structure(await this.make("order", { jobOrderID: name, jobOrderParameters }));
  }

  /** Calls a method of the receiver, and returns its ReturnStatus. */
  async control(method, input) {
    const first = typeof input === "string" ? variant("String", input) : input;
    const path = `${JOBS}/JobOrderControl/${method}`;
    return (await this.client.call(path, first, variant("LocalizedText", []))).outputs[0];
  }

  async submit(name, options, method = "StoreAndStart") {
    assert.equal(await this.control(method, await this.order(name, options)), 1, name);
  }

  /** A job's response, with its data by key. */
  async response(name) {
    const method = `${JOBS}/JobOrderResults/RequestJobResponseByJobOrderID`;
    const [response] = await this.client.do(method, variant("String", name));
    const data = response.jobResponseData.map(({ ID, value }) => [ID, value.value]);
    return { ...response, ...Object.fromEntries(data) };
  }

  /** Waits until the job is in the state of this number. */
  reaches(name, state) {
    return this.client.becomes(`${JOBS}/JobOrderControl/JobOrderList`, (list) =>
      list.some((job) => job.jobOrder.jobOrderID === name && job.state[0].stateNumber === state),
    );
  }

  /** Returns the handle, the result and the error. */
  get(resultId, timeout = 0) {
    const inputs = [variant("String", resultId), variant("Int32", timeout)];
    return this.client.do(`${RESULTS}/GetResultById`, ...inputs);
  }

  async result(resultId) {
    const [, result, error] = await this.get(resultId);
    assert.equal(error, 0, resultId);
    return flat(result);
  }

  async latest() {
    return flat((await this.client.do(`${RESULTS}/GetLatestResult`, variant("Int32", 0)))[1]);
  }

  /** GetResultIdListFiltered; `order` has paths such as "10:CreationTime". */
  async search(filter = new opcua.ContentFilter({}), order = [], limit = 0) {
    const paths = order.map((path) => {
      const elements = path
        .split("/")
        .map((name) => ({ targetName: opcua.coerceQualifiedName(name) }));
      return new opcua.RelativePath({ elements });
    });
    const [, ids, error] = await this.client.do(
      `${RESULTS}/GetResultIdListFiltered`,
      structure(filter),
      structure(paths),
      variant("UInt32", limit),
      variant("Int32", 0),
    );
    return error === 0 ? (ids ?? []) : error;
  }

  acknowledge(...ids) {
    return this.client.do(`${RESULTS}/AcknowledgeResults`, variant("String", ids));
  }

  /** A result's file, or the name of the status that refuses it. */
  async download(resultId) {
    const options = structure(await this.make("transfer", { resultId }));
    const method = `${RESULTS}/ResultTransfer/GenerateFileForRead`;
    const { status, outputs } = await this.client.call(method, options);
    if (status !== "Good") return status;
    const handle = variant("UInt32", outputs[1]);
    const chunks = [];
    do
      chunks.push(
        ...(await this.client.do([outputs[0], "i=11585"], handle, variant("Int32", 999))),
      );
    while (chunks.at(-1)?.length);
    await this.client.do([outputs[0], "i=11583"], handle);
    return Buffer.concat(chunks.slice(0, -1));
  }

  /** The results that are announced from now on, with these fields of their metadata. */
  async announcements(...names) {
    const fields = names.map((name) => `10:Result/10:ResultMetaData/${name}`);
    const arrivals = await this.client.events("lab", fields, ofType(RESULT_EVENT));
    const brief = (event) => Object.values(event);
    return { first: async (count) => (await arrivals.first(count)).map(brief), arrivals };
  }
}

/** The tester "lab" with a driver for its software, and an MES. */
export async function startTester(t, changes = {}, plant = {}, options = {}) {
  const machines = { lab: { ...tester, ...changes }, ...plant.machines };
  const machine = await drive(t, "tester_driver", { ...plant, machines }, options);
  const mes = await Mes.at(t, machine);
  return { machine, mes, client: mes.client };
}

/** After kill -9. */
export async function restart(t, machine) {
  await machine.kill();
  await machine.launch();
  return Mes.at(t, machine);
}
