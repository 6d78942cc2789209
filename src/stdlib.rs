//! The library's source, embedded.

pub mod ocaml_primitives;
#[cfg(test)]
mod reference;
pub mod released;

/// The module that is open everywhere.
pub const OPEN_MODULE: &str = "Stdlib";

/// Declares each module with its name and its file in `stdlib`.
macro_rules! modules {
    ($($module:ident = $name:literal in $file:literal,)*) => {
        /// A module of the stdlib, for the passes that treat one specially.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Module {
            $($module,)*
        }

        impl Module {
            pub fn named(name: &str) -> Option<Module> {
                match name {
                    $($name => Some(Module::$module),)*
                    _ => None,
                }
            }

            pub fn name(self) -> &'static str {
                MODULES[self as usize].0
            }
        }

        /// Each module's name and text. A program loads only those that it mentions, and their own.
        pub const MODULES: &[(&str, &str)] =
            &[$(($name, include_str!(concat!("../stdlib/", $file))),)*];
    };
}

// A module keeps definitions to itself in `open struct … end`, and the fields of its records.
modules! {
    Stdlib = "Stdlib" in "stdlib.rep",
    Bool = "Bool" in "bool.rep",
    Unit = "Unit" in "unit.rep",
    Either = "Either" in "either.rep",
    Seq = "Seq" in "seq.rep",
    List = "List" in "list.rep",
    Array = "Array" in "array.rep",
    Char = "Char" in "char.rep",
    String = "String" in "string.rep",
    Bytes = "Bytes" in "bytes.rep",
    Uchar = "Uchar" in "uchar.rep",
    Digest = "Digest" in "digest.rep",
    Int32 = "Int32" in "int32.rep",
    Int64 = "Int64" in "int64.rep",
    Nativeint = "Nativeint" in "nativeint.rep",
    Option = "Option" in "option.rep",
    Result = "Result" in "result.rep",
    Int = "Int" in "int.rep",
    Float = "Float" in "float.rep",
    Lazy = "Lazy" in "lazy.rep",
    Fun = "Fun" in "fun.rep",
    Sys = "Sys" in "sys.rep",
    Buffer = "Buffer" in "buffer.rep",
    Queue = "Queue" in "queue.rep",
    Stack = "Stack" in "stack.rep",
    Dynarray = "Dynarray" in "dynarray.rep",
    Atomic = "Atomic" in "atomic.rep",
    Hashtbl = "Hashtbl" in "hashtbl.rep",
    Map = "Map" in "map.rep",
    Set = "Set" in "set.rep",
    Random = "Random" in "random.rep",
    InChannel = "In_channel" in "in_channel.rep",
    OutChannel = "Out_channel" in "out_channel.rep",
    Printf = "Printf" in "printf.rep",
    Format = "Format" in "format.rep",
    Scanf = "Scanf" in "scanf.rep",
    Printexc = "Printexc" in "printexc.rep",
    Filename = "Filename" in "filename.rep",
    Arg = "Arg" in "arg.rep",
    Gc = "Gc" in "gc.rep",
    Complex = "Complex" in "complex.rep",
    ListLabels = "ListLabels" in "list_labels.rep",
    ArrayLabels = "ArrayLabels" in "array_labels.rep",
    StringLabels = "StringLabels" in "string_labels.rep",
    BytesLabels = "BytesLabels" in "bytes_labels.rep",
    StdLabels = "StdLabels" in "std_labels.rep",
    MoreLabels = "MoreLabels" in "more_labels.rep",
    Effect = "Effect" in "effect.rep",
    Exn = "Exn" in "exn.rep",
    State = "State" in "state.rep",
    Reader = "Reader" in "reader.rep",
    Writer = "Writer" in "writer.rep",
    Choice = "Choice" in "choice.rep",
    Generator = "Generator" in "generator.rep",
    Threads = "Threads" in "threads.rep",
    Channel = "Channel" in "channel.rep",
}

/// The records whose fields a program may name. Every other is abstract.
pub const OPEN_RECORDS: &[&str] = &[
    "ref",
    "Complex.t",
    "Format.geometry",
    "Format.formatter_out_functions",
    "Format.formatter_stag_functions",
    "Gc.stat",
    "Gc.control",
    "Hashtbl.statistics",
    "Sys.ocaml_release_info",
];

/// Each of these has a functor `Make ()`, whose body is the module's own text.
pub const WITH_MAKE: [&str; 5] = ["Exn", "Generator", "Reader", "State", "Writer"];

pub fn source(module: &str) -> Option<&'static str> {
    MODULES.iter().find(|(name, _)| *name == module).map(|(_, text)| *text)
}

/// The modules that export the value `name`. A program loads only the modules that it mentions, so
/// this goes by their text, in which each export starts a line.
pub fn modules_with(name: &str) -> impl Iterator<Item = &'static str> {
    let defines = move |line: &str| {
        let rest = ["let rec ", "let ", "external "].iter().find_map(|it| line.strip_prefix(it));
        rest.and_then(|rest| rest.strip_prefix(name)).is_some_and(|rest| rest.starts_with(' '))
    };
    MODULES.iter().filter(move |(_, text)| text.lines().any(defines)).map(|(module, _)| *module)
}

/// Functions whose results, order of calls and failure messages are those of OCaml's own.
///
/// Left out are those that in OCaml raise `Not_found`, have labels, a narrower type (`List.equal`)
/// or another arity (`List.find_index`), are newer than 5.1, or call their argument in another order
/// (the sorts, `List.map2`), and the operators that are syntax when fully applied. Each must be in
/// OCaml 5.1.
pub const SAME_IN_OCAML: &[(&str, &str)] = &[
    (
        "Stdlib",
        "@ succ pred string_of_bool bool_of_string bool_of_string_opt int_of_string \
         float_of_string print_endline print_int print_float prerr_endline prerr_int prerr_float \
         output_byte input_line input_char input_byte really_input_string",
    ),
    (
        "List",
        "length compare_lengths is_empty cons hd tl nth nth_opt rev rev_append append concat \
         flatten init iter iteri map mapi rev_map fold_left fold_right concat_map fold_left_map \
         filter find_all filteri filter_map partition for_all exists mem memq find_opt \
         find_map assoc_opt mem_assoc remove_assoc split combine iter2 fold_left2 fold_right2 \
         for_all2 exists2 merge compare_length_with assq_opt rev_map2 \
         mem_assq remove_assq",
    ),
    (
        "Array",
        "init iter iteri map mapi map_inplace fold_left fold_right iter2 map2 exists for_all mem \
         memq find_index find_map find_opt split combine mapi_inplace exists2 for_all2 \
         find_mapi fold_left_map",
    ),
    ("Char", "compare lowercase_ascii uppercase_ascii"),
    (
        "String",
        "init map mapi iter iteri fold_left fold_right exists for_all index_opt index_from_opt \
         rindex_opt contains split_on_char trim uppercase_ascii lowercase_ascii capitalize_ascii \
         uncapitalize_ascii rindex_from_opt contains_from rcontains_from get_uint8 get_int8 \
         get_uint16_le get_uint16_be get_uint16_ne get_int16_le get_int16_be get_int16_ne \
         get_int32_le get_int32_be get_int32_ne get_int64_le get_int64_be get_int64_ne \
         get_utf_8_uchar get_utf_16be_uchar get_utf_16le_uchar is_valid_utf_8 is_valid_utf_16be \
         is_valid_utf_16le",
    ),
    (
        "Bytes",
        "copy extend concat cat equal compare init map mapi iter iteri fold_left fold_right exists \
         for_all index_opt index_from_opt rindex_opt rindex_from_opt contains contains_from \
         rcontains_from trim escaped uppercase_ascii lowercase_ascii capitalize_ascii \
         uncapitalize_ascii split_on_char get_uint8 get_int8 get_int16_le get_int16_be \
         get_int16_ne set_uint8 set_int8 get_utf_8_uchar get_utf_16be_uchar get_utf_16le_uchar \
         is_valid_utf_8 is_valid_utf_16be is_valid_utf_16le set_utf_8_uchar set_utf_16be_uchar \
         set_utf_16le_uchar",
    ),
    ("Uchar", "is_valid succ pred is_char of_char equal compare"),
    ("Digest", "bytes substring subbytes channel to_hex"),
    ("Int32", SAME_FOR_SIZED_INTEGERS),
    ("Int64", SAME_FOR_SIZED_INTEGERS),
    ("Nativeint", SAME_FOR_SIZED_INTEGERS),
    ("Option", "some is_none is_some get join bind map iter to_list"),
    (
        "Result",
        "ok error is_ok is_error get_ok get_error bind join map map_error iter iter_error \
         to_option to_list",
    ),
    ("Int", "succ pred"),
    ("Float", "of_string equal is_nan is_finite is_integer"),
    ("Fun", "id const flip negate"),
    (
        "Buffer",
        "add_buffer output_buffer to_bytes add_bytes add_subbytes blit add_channel add_utf_8_uchar \
         add_utf_16be_uchar add_utf_16le_uchar add_uint8 add_int8 add_uint16_le add_uint16_be \
         add_uint16_ne add_int16_le add_int16_be add_int16_ne add_int32_le add_int32_be \
         add_int32_ne add_int64_le add_int64_be add_int64_ne",
    ),
    ("Queue", "is_empty"),
    ("In_channel", "input_byte input_lines fold_lines"),
    ("Out_channel", "output_byte"),
];

const SAME_FOR_SIZED_INTEGERS: &str = "succ pred abs lognot equal compare min max unsigned_compare unsigned_div unsigned_rem \
         unsigned_to_int of_string";

/// Whether OCaml's function of this name behaves as ours does wherever no continuation runs twice.
pub fn is_same_in_ocaml(module: &str, name: &str) -> bool {
    SAME_IN_OCAML
        .iter()
        .any(|&(owner, names)| owner == module && names.split(' ').any(|same| same == name))
}
