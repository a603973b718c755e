// Settings for MongoDB's storage engine. They mean nothing in memory, so they are checked, kept and listed.
import { field } from '../../language/fields.ts';
import type { Field } from '../../language/fields.ts';
import { Code, Doc, fail } from '../../values/index.ts';
import { invalidOptions } from './option-fields.ts';

/** What WiredTiger takes when it creates a table. */
const TABLE_SETTINGS: ReadonlySet<string> = new Set(
  `access_pattern_hint allocation_size app_metadata assert block_allocation block_compressor cache_resident checksum
  colgroups collator columns dictionary encryption exclusive format huffman_key huffman_value
  ignore_in_memory_cache_size immutable import internal_item_max internal_key_max internal_key_truncate
  internal_page_max key_format key_gap leaf_item_max leaf_key_max leaf_page_max leaf_value_max log lsm
  memory_page_image_max memory_page_max os_cache_dirty_max os_cache_max prefix_compression prefix_compression_min
  source split_deepen_min_child split_deepen_per_child split_pct tiered_storage type value_format verbose
  write_timestamp_usage`.split(/\s+/),
);

function checkConfigString(text: string): void {
  if (text.includes('\0')) fail(Code.FailedToParse, "malformed 'configString' value");
  let depth = 0;
  let outermost = '';
  for (const character of text) {
    if ('(['.includes(character)) depth++;
    else if (')]'.includes(character)) depth--;
    else if (depth === 0) outermost += character;
  }
  if (depth !== 0) fail(Code.BadValue, "'configString' has unbalanced brackets");
  for (const setting of outermost.split(',')) {
    const name = setting.split(/[=:]/, 1)[0].trim();
    if (name !== '' && !TABLE_SETTINGS.has(name)) fail(Code.BadValue, `Unknown key in 'configString': '${name}'`);
  }
}

export const storageEngine: Field<Doc> = (value, where) => {
  const engines = field.document(value, where);
  for (const [engine, settings] of engines.entries()) {
    if (!(settings instanceof Doc)) fail(Code.BadValue, `'${where}.${engine}' has to be an embedded document`);
    if (engine !== 'wiredTiger') invalidOptions(`${engine} is not a registered storage engine for this server`);
    for (const [name, text] of settings.entries()) {
      if (name !== 'configString') invalidOptions(`'${name}' is not a supported option of ${engine}`);
      checkConfigString(field.string(text, `${where}.${engine}.${name}`));
    }
  }
  return engines;
};

const defaults = field.struct({ storageEngine });

export const indexOptionDefaults: Field<Doc> = (value, where) => Doc.of(defaults(value, where));
