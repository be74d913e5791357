// The calibrator that several test files use.
import assert from "node:assert/strict";
import { connect } from "./client.js";
import { drive, nameplate } from "./process.js";

export const ZONES = "tank/CalibrationZones";
export const zone = (number) => `${ZONES}/CalibrationZone_${number}`;

/** A NodeId's text as the words that a driver takes: the machine's key, and the path. */
export const at = (node) => node.split(/\/(.*)/, 2);

export const calibrator = { kind: "calibrator", ...nameplate, controller: "CP22" };

/** The calibrator "tank" with a driver for its controller, and a client. */
export async function startCalibrator(t, keys) {
  const machines = { tank: { ...calibrator, ...keys } };
  const machine = await drive(t, "calibrator_driver", { machines });
  return { machine, client: await connect(t, machine) };
}

/** kill -9, a new start, and a new client. */
export async function restart(t, machine, client) {
  await client.close();
  await machine.kill();
  await machine.launch();
  return connect(t, machine);
}

export function assertNear(actual, expected, within, what = "") {
  assert.ok(Math.abs(actual - expected) <= within, `${what} ${actual} is not near ${expected}`);
}
