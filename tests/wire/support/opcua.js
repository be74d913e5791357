// node-opcua, with its own warnings turned down.
import { createRequire } from "node:module";

// An import would first scan all its modules for their exports, which doubles the time.
const opcua = createRequire(import.meta.url)("node-opcua");
opcua.setLogLevel(opcua.LogLevel.Error);

export default opcua;
