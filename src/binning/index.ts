export type {Binned, ShapedArray} from "./binned.js";
export {Binning, type Subbinnings} from "./binning.js";
export {eventColumns, type ColumnOptions, type EventColumns, type EventTest, type EventValue} from "./events.js";
export {histogram, histogramFromFiles, histogramsFromFiles} from "./fill.js";
export type {EventFiles, EventTables, FillOptions} from "./fill.js";
export {Histogram, type HistogramContents} from "./histogram.js";
export {boxBinning, linearBinning, listBinning, productBinning, rectilinearBinning} from "./kinds.js";
export type {BinningOptions, Edges} from "./kinds.js";
export {cellAreas, coarsenGrid, type LatLonGrid} from "./lat-lon/grid.js";
export {regionShares, type Region} from "./lat-lon/region.js";
export {regridByArea} from "./lat-lon/regrid.js";
export type {Bin, BinAxis, BinLayout, BoxBin, ProductBin} from "./layout.js";
export type {BinRange, Rebinning, Reduction} from "./rebinning.js";
export {inWellObservedBins, locateTimes, sumOverTimeBins, type TimeBins} from "./time-bins.js";
export {readBinning, writeBinning} from "./yaml.js";
/** @internal */
export {eventWeights} from "./fill.js";
/** @internal */
export {tally} from "./histogram.js";
/** @internal */
export {cellBounds} from "./lat-lon/grid.js";
