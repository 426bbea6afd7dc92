// npm run api
import {mkdirSync, rmSync, writeFileSync} from "node:fs";
import {API_FOLDER, apiPages} from "./pages.js";

const pages = apiPages();
rmSync(API_FOLDER, {recursive: true, force: true});
mkdirSync(API_FOLDER);
for (const [path, text] of pages) writeFileSync(path, text);
