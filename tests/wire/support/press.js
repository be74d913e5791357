// The press that several test files use, and its jobs.
import { connect, id, NS, plain, variant } from "./client.js";
import { drive, nameplate } from "./process.js";

export const CYCLE = { unfinished: 0, good: 1, scrap: 2, empty: 3 };
export const CYCLIC_EVENT = `ns=${NS.MetalForming};i=1016`;
export const CONTROL = "press/MachineryBuildingBlocks/JobManagement/JobOrderControl";
export const RESULTS = "press/MachineryBuildingBlocks/JobManagement/JobOrderResults";

export const press = {
  kind: "press",
  ...nameplate,
  program: "Cup",
  units: {
    Slide: {
      positions: { bdc: { range: [0, 900], setpoint: 500 } },
      cyclic_values: { Force: { unit: "kN", range: [0, 8000] } },
    },
  },
};

/** The machine "press" with a driver for its controller, and a client. */
export async function startPress(t, changes = {}, fixture = "press_driver") {
  const machine = await drive(t, fixture, { machines: { press: { ...press, ...changes } } });
  return { machine, client: await connect(t, machine) };
}

/** kill -9, and a new client for the new server. */
export async function crash(t, machine) {
  await machine.kill();
  await machine.launch();
  return connect(t, machine);
}

export const structure = (client, number, fields) =>
  client.session.constructExtensionObject(id(`ns=${NS.JobControl};i=${number}`), fields);

/** An order from an id, a map of parameters' Variants, and further fields. */
export async function order(client, jobOrderID, parameters = {}, fields = {}) {
  const jobOrderParameters = Object.entries(parameters).map(([ID, value]) => ({ ID, value }));
  const made = await structure(client, 3008, { jobOrderID, jobOrderParameters, ...fields });
  return variant("ExtensionObject", made);
}

/** Calls a method of the receiver with an order or an id, and returns its ReturnStatus. */
export async function control(client, method, subject, comment) {
  const { status, outputs } = await client.call(
    `${CONTROL}/${method}`,
    typeof subject === "string" ? variant("String", subject) : subject,
    variant("LocalizedText", comment ? [{ text: comment }] : []),
  );
  return status === (outputs[0] === 1 ? "Good" : "Uncertain") ? outputs[0] : status;
}

export const stateText = (states) => states.map((state) => state.stateText.text).join("/");

export const dataOf = (response) =>
  Object.fromEntries(response.jobResponseData.map((each) => [each.ID, plain(each.value)]));

export async function responseOf(client, job) {
  return (await client.do(`${RESULTS}/RequestJobResponseByJobOrderID`, variant("String", job)))[0];
}

/** JobOrderList, as "id state". */
export async function listed(client) {
  const list = await client.value(`${CONTROL}/JobOrderList`);
  return list.map((entry) => `${entry.jobOrder.jobOrderID} ${stateText(entry.state)}`);
}
