// The winder that several test files use.
import { connect, NS } from "./client.js";
import { drive, nameplate } from "./process.js";

export const CYCLE_EVENT = `ns=${NS.Winder};i=1015`;
export const QUALITY_EVENT = `ns=${NS.Winder};i=1016`;
export const STEP = { ready: 0, active: 1, finished: 2, error: 3 };
export const SENSOR_FAILURE = 0x808c0000;

const three = (number) => String(number).padStart(3, "0");
export const roll = (number) => `WindingRolls/WindingRoll_${three(number)}`;
export const step = (number) => `Winding/WindingStateMachines/WindingState_${three(number)}`;
export const SPEED = "Winding/WebSpeeds/WebSpeed_001";
export const TENSION = "Winding/WebTensions/WebTension_001";

/** The diameter of a roll on the core of `winder`, in mm. */
export const diameterOf = (lengthMm, thicknessUm) =>
  Math.sqrt(100 ** 2 + (4 * lengthMm * thicknessUm) / 1000 / Math.PI);

export const rolls = {
  shafts: ["A", "B"],
  lanes: 2,
  core_inner_diameter_mm: 76,
  core_outer_diameter_mm: 100,
  core_width_mm: 420,
  max_diameter_mm: 800,
  length: { setpoint: 1e6 },
  diameter: { setpoint: 400 },
  width: { value: 400 },
  center_offset: { value: -1.5 },
  oscillation_width: { value: 6 },
};

export const winder = {
  kind: "winder",
  ...nameplate,
  device_class: "rewinder",
  speeds: { WebSpeed_001: { kind: "web_speed", setpoint: 120 } },
  widths: { WebWidth_001: { kind: "web_width" } },
  tensions: { WebTension_001: { kind: "tension_draw" } },
  nip_forces: { NipForce_001: { kind: "contact_force" } },
  thickness: { setpoint: 50 },
  rolls,
};

/** The winder "w" with a driver for its controller, and a client. */
export async function startWinder(t, changes = {}) {
  const machine = await drive(t, "winder_driver", { machines: { w: { ...winder, ...changes } } });
  const set = (path, ...words) => machine.tell("set", "w", path, ...words);
  return { machine, set, client: await connect(t, machine) };
}

/** kill -9 and start again. Returns a new client. */
export async function crash(t, machine, client) {
  await client.close();
  await machine.kill();
  await machine.launch();
  return connect(t, machine);
}
