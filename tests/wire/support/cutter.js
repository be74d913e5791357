// The cutter that several test files use.
import { connect, NS } from "./client.js";
import { drive, nameplate } from "./process.js";

export const CUT = { product: 1, sample: 2, waste: 3, manual: 4 };
export const CUT_EVENT = `ns=${NS.Cutter};i=1002`;
export const CUT_FIELDS = ["15:CuttingProductId", "15:ActualOutput", "15:TotalOutput"];
export const product = (number) => `saw/CuttingProducts/CuttingProduct_${number}`;

export const cutter = {
  kind: "cutter",
  ...nameplate,
  controller: "CP22",
  speed: { range: [0, 60], setpoint: 12, tolerance: 1, tolerance2: 2, min: 5, max: 20 },
  products: [
    { id: "A", length_mm: 1000, set_output: 2 },
    { id: "B", length_mm: 2000, set_output: 0 },
    { id: "C", length_mm: 3000, length_correction_mm: -2.5, set_output: 1 },
  ],
  sample_length_mm: 300,
  waste_length_mm: 500,
};

/** The cutter "saw" with a driver for its controller, and a client. */
export async function startCutter(t, changes = {}, plant = {}) {
  const machines = { saw: { ...cutter, ...changes }, ...plant.machines };
  const machine = await drive(t, "cutter_driver", { ...plant, machines });
  return { machine, client: await connect(t, machine) };
}
