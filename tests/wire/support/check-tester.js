// Machines of check-plant.js with working methods: a machine tool with jobs, and a tester.
import { at, bind, lie, many, one, set } from "./check-plant.js";
import opcua from "./opcua.js";

const { StatusCodes } = opcua;
export const CONTROL = "MachineryBuildingBlocks/JobManagement/JobOrderControl";
export const RESULTS = "MachineryBuildingBlocks/ResultManagement";

/** OPC 10031-4, 6.2: from which states a method leads to which. 0 is no job. */
const STEPS = {
  Store: { 0: 1 },
  Update: { 1: 1, 2: 2 },
  Start: { 1: 2 },
  RevokeStart: { 2: 1 },
  Pause: { 3: 4 },
  Resume: { 4: 3 },
  Abort: { 1: 6, 2: 6, 3: 6, 4: 6 },
  Cancel: { 1: 0, 2: 0 },
  Clear: { 5: 0, 6: 0 },
};
const OF_A_TESTER = [
  ...["GetRecipe", "SetRecipe", "DeleteRecipe"].map((name) => `RecipeManagement/${name}`),
  ...["GetLatestResult", "ReleaseResultHandle"].map((name) => `${RESULTS}/${name}`),
  ...["Messages", "Prognoses"].map((name) => `Notification/${name}`),
];

/** Of the values 2, 4 and 6. */
export const STATISTIC = {
  resultKey: "Force",
  itemCount: 3,
  meanValue: 4,
  standardDeviation: 2,
  coefficientOfVariation: 50,
  minValue: 2,
  maxValue: 6,
  confidenceInterval95: 4.968,
};

export const returnStatus = (bit) => [one("UInt64", [0, 1 << bit])];
const structure = (value) => one("ExtensionObject", value);

export class Worker {
  jobs = [];
  /** What each method does. A test may replace one. */
  acts = {};

  constructor(plant, [word, space, type] = ["Mill", "tool", "MachineToolType"], more = []) {
    const optionals = [...Object.keys(STEPS).map((name) => `${CONTROL}/${name}`), ...more];
    this.plant = plant;
    this.machine = plant.machine(
      word,
      space,
      type,
      optionals.map((name) => name.replaceAll("/", ".")),
    );
    this.serveJobs();
  }

  serve(path, acts) {
    Object.assign(this.acts, acts);
    for (const name of Object.keys(acts))
      bind(at(this.machine, path), name, (...inputs) => this.acts[name](...inputs));
  }

  /** It runs a job that is allowed to start for the second time. */
  step(method, input) {
    const id = input.jobOrderID ?? input;
    const job = this.jobs.find((each) => each.id === id);
    const next = STEPS[method][job?.state ?? 0];
    if (next === undefined) return returnStatus(!job ? 1 : method === "Store" ? 4 : 3);
    if (!job) this.jobs.push({ id, state: next, starts: 0 });
    else job.state = method === "Start" && ++job.starts > 1 ? 3 : next;
    this.jobs = this.jobs.filter((each) => each.state !== 0);
    return returnStatus(0);
  }

  serveJobs() {
    const entry = ({ id, state }) =>
      this.plant.make("control", "ISA95JobOrderAndStateDataType", {
        jobOrder: { jobOrderID: id },
        state: [{ stateNumber: state }],
      });
    lie(at(this.machine, `${CONTROL}/JobOrderList`), "Value", () =>
      many("ExtensionObject", this.jobs.map(entry)),
    );
    for (const method of Object.keys(STEPS))
      this.serve(CONTROL, { [method]: (input) => this.step(method, input) });
    this.serve("MachineryBuildingBlocks/JobManagement/JobOrderResults", {
      RequestJobResponseByJobOrderID: () => StatusCodes.BadNotFound,
    });
  }

  announce(id, stateNumber) {
    const state = this.plant.make("control", "ISA95StateDataType", { stateNumber });
    const response = { jobOrderID: id, jobState: [{ stateNumber }] };
    this.plant.fire(this.machine, this.plant.type("control", "ISA95JobOrderStatusEventType"), {
      JobOrder: structure(this.plant.make("control", "ISA95JobOrderDataType", { jobOrderID: id })),
      JobState: many("ExtensionObject", [state]),
      JobResponse: structure(this.plant.make("control", "ISA95JobResponseDataType", response)),
    });
  }
}

export class Tester extends Worker {
  recipes = new Map();

  constructor(plant) {
    super(plant, ["Tester", "tester", "TextileTestingDeviceType"], OF_A_TESTER);
    const procedure = plant.make("tester", "TestProcedureIdDataType", { testProcedureId: "Pull" });
    set(this.machine, "TestProcedureIds", [procedure]);
    this.serveRecipes();
    this.serveResults();
  }

  serveRecipes() {
    const fields = { recipeId: { id: "R1" }, recipeContent: Buffer.from("speed=5") };
    this.recipes.set("R1", this.plant.make("tester", "RecipeDataType", fields));
    const ids = () =>
      many(
        "ExtensionObject",
        [...this.recipes.values()].map((each) => each.recipeId),
      );
    lie(at(this.machine, "RecipeManagement/RecipeIds"), "Value", ids);
    this.serve("RecipeManagement", {
      GetRecipeIds: () => [ids()],
      GetRecipe: (id) =>
        this.recipes.has(id) ? [structure(this.recipes.get(id))] : StatusCodes.BadNotFound,
      SetRecipe: (recipe, overwrite) => {
        if (this.recipes.has(recipe.recipeId.id) && !overwrite) return StatusCodes.BadInvalidState;
        this.recipes.set(recipe.recipeId.id, recipe);
      },
      DeleteRecipe: (id) => (this.recipes.delete(id) ? [] : StatusCodes.BadNotFound),
    });
  }

  result(about = {}, statistic = {}) {
    const result = this.plant.make("result", "ResultDataType", {});
    result.resultMetaData = this.plant.make("tester", "TTDResultMetaDataType", {
      resultId: "X1",
      hasTransferableDataOnFile: false,
      isPartial: false,
      creationTime: new Date(),
      ...about,
    });
    const fields = { ...STATISTIC, ...statistic };
    const content = this.plant.make("tester", "StatisticResultContentDataType", fields);
    result.resultContent = [new opcua.Variant(structure(content))];
    return result;
  }

  /** Puts a result into the folder Results. */
  show(result) {
    const variable = this.plant.own.addVariable({
      browseName: "X1",
      componentOf: at(this.machine, `${RESULTS}/Results`),
      dataType: this.plant.space.findDataType("ResultDataType", this.plant.index("result")),
    });
    lie(variable, "Value", structure(result));
    return variable;
  }

  answer(result) {
    return [one("UInt32", 0), structure(result ?? null), one("Int32", result ? 0 : -1)];
  }

  serveResults() {
    this.serve(RESULTS, {
      GetLatestResult: () => this.answer(this.result()),
      GetResultById: (id) => this.answer(id === "X1" ? this.result() : null),
    });
  }
}
