// Starts the page. Each module draws one part of it, and watches the parts of the state that it shows.

import "./frame.js";
import "./downloads.js";
import "./saving.js";
import "./tabs.js";
import "./status.js";
import "./files.js";
import "./options.js";
import "./edits.js";
import "./plan.js";
import "./refusal.js";
import "./board.js";
import "./tools.js";
import "./pointing.js";
import "./finder.js";
import "./reading.js";
import "./compare.js";
import "./curve.js";
import "./tradeoff.js";
import "./worst-loss.js";
import { connect } from "./server.js";

connect();
