export {table, type Table, type TableLike} from "./table.js";
export {numberColumn, tableColumn, tableRows} from "./columns.js";
export type {DateOrder} from "./delimited/dates.js";
export type {TableOptions} from "./delimited/read.js";
export type {ColumnType} from "./delimited/values.js";
export {readNpy, readNpz, writeNpy, writeNpz, type NumpyArray, type NumpyArrayLike} from "./npy.js";
export {readMatrix, readTable, readTableChunks} from "./read-table.js";
export {isSource, readBytes, type ReadOptions, type Source} from "./source.js";
export {readText, type TextOptions} from "./text.js";
export {writeCsv} from "./write-csv.js";
export {type ArrayFile, type Attributes, type StoredArray} from "./arrays/array-file.js";
export {arrangeAxes, decodeTimes} from "./arrays/conventions.js";
export {useHdf5} from "./arrays/hdf5.js";
export {openArrays, readArray, withArrays} from "./arrays/open.js";
export {writeMetaImage, writeVtkPoints, writeVtkVolume, type VolumeGrid} from "./arrays/vtk.js";
export {writeNetcdf} from "./arrays/write-netcdf.js";
export {deriveColumns, evaluateColumn, selectRows, type RowFormula} from "./derive.js";
export type {Sources} from "./companions.js";
export type {FitsHeader} from "./pictures/fits-units.js";
export {readFits, writeFits, type Picture} from "./pictures/fits.js";
export {greyOf, readPicture, writePicture} from "./pictures/picture.js";
/** @internal */
export {parseYaml, readYaml} from "./structured.js";
export {resizeImage} from "./pictures/resize.js";
/** @internal */
export {checkImage} from "./pictures/image.js";
/** @internal */
export {iniSources} from "./ini.js";
/** @internal */
export {toVtkOrder} from "./arrays/vtk.js";
/** @internal */
export {sourceName} from "./source.js";
/** @internal */
export {stemOf} from "./companions.js";
/** @internal */
export {plainLabel} from "./latex.js";
/** @internal */
export {writePng} from "./write-png.js";
