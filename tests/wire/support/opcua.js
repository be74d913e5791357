// node-opcua, with its own warnings turned down.
import * as opcua from "node-opcua";

opcua.setLogLevel(opcua.LogLevel.Error);

export default opcua;
