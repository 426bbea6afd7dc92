/** @internal */
export {exampleProfile, profileInstruments, profileResponse} from "./instruments.js";
