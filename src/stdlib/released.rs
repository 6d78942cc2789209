//! The names that the stdlib had when it was released. This list never changes: every other name is
//! *added*, and through `open` it hides nothing that a released program could have meant.

use super::OPEN_MODULE;

/// Each module with its names. A prefix tells the sort of a name that is not a value's.
const RELEASED: &[(&str, &str)] = &[
    (
        "Array",
        "type:t length get set make sub copy append concat fill blit of_list to_list init \
         make_matrix init_matrix iter iteri map mapi map_inplace mapi_inplace fold_left \
         fold_right iter2 map2 exists for_all exists2 for_all2 mem memq find_index find_map \
         find_opt split combine stable_sort sort fast_sort",
    ),
    (
        "Buffer",
        "type:t create add_char add_string add_substring contents sub add_buffer output_buffer \
         length nth truncate clear reset",
    ),
    ("Channel", "type:t bounded create send receive_opt receive iter close"),
    ("Char", "type:t code chr escaped equal compare lowercase_ascii uppercase_ascii"),
    ("Choice", "effect:select select flip between fail guard all first count"),
    ("Exn", "effect:raise raise catch to_result to_option of_result of_option protect"),
    (
        "Float",
        "type:t add sub mul div rem neg abs pow sqrt exp log log2 log10 expm1 log1p sin cos tan \
         asin acos atan sinh cosh tanh atan2 hypot copy_sign floor ceil round trunc min max \
         compare infinity neg_infinity nan epsilon max_float min_float of_int to_int to_string \
         of_string_opt zero one minus_one pi of_string equal is_nan is_finite is_integer",
    ),
    ("Fun", "id const flip negate compose"),
    (
        "Generator",
        "effect:yield yield of_list range iter fold to_list find_opt map filter take_while take \
         type:step constructor:Done constructor:Next start",
    ),
    (
        "Hashtbl",
        "type:t create copy replace add remove find_opt find find_all mem length clear reset \
         iter fold hash",
    ),
    (
        "In_channel",
        "type:t stdin open_text open_bin close with_open_text with_open_bin input_line \
         input_char input_byte really_input_string fold_lines input_all input_lines",
    ),
    (
        "Int",
        "type:t add sub mul div rem neg abs logand logor logxor lognot shift_left shift_right \
         shift_right_logical max_int min_int equal compare min max to_float of_float to_string \
         zero one minus_one succ pred",
    ),
    (
        "List",
        "type:t length compare_lengths compare_length_with is_empty cons hd tl nth_opt nth \
         rev_append rev append concat flatten init iter iteri map mapi fold_left fold_right \
         rev_map concat_map fold_left_map filter find_all filteri filter_map partition take \
         drop take_while drop_while for_all exists mem memq find_opt find find_index find_map \
         assoc_opt assoc assq_opt assq mem_assoc remove_assoc split combine iter2 map2 rev_map2 \
         fold_left2 fold_right2 for_all2 exists2 merge stable_sort sort fast_sort sort_uniq \
         equal compare",
    ),
    (
        "Option",
        "type:t none some is_none is_some get join bind map iter to_list equal compare value \
         fold to_result",
    ),
    (
        "Out_channel",
        "type:t stdout stderr open_text open_bin close with_open_text with_open_bin \
         output_string output_char output_byte flush",
    ),
    ("Printf", "printf eprintf sprintf fprintf bprintf"),
    (
        "Queue",
        "type:t create copy add push take pop take_opt peek top peek_opt length is_empty clear \
         transfer iter fold",
    ),
    ("Random", "init full_init self_init int full_int float bool bits"),
    ("Reader", "effect:ask ask run local"),
    (
        "Result",
        "type:t ok error is_ok is_error get_ok get_error bind join map map_error iter \
         iter_error fold to_list to_option value",
    ),
    ("State", "effect:get effect:put get put modify run eval exec"),
    (
        "Stdlib",
        "failwith invalid_arg exit = <> < <= > >= == != compare min max not fst snd ignore && \
         || @@ |> + - * / mod ~- abs land lor lxor lnot lsl lsr asr max_int min_int ~+ succ \
         pred +. -. *. /. ~-. ** abs_float mod_float sqrt exp log log10 expm1 log1p sin cos tan \
         asin acos atan atan2 sinh cosh tanh hypot copysign floor ceil infinity neg_infinity \
         nan max_float min_float epsilon_float rand ~+. ref ! := incr decr ^ @ float_of_int \
         float int_of_float truncate int_of_char char_of_int string_of_int string_of_float \
         int_of_string_opt float_of_string_opt string_of_bool bool_of_string_opt bool_of_string \
         int_of_string float_of_string print_string print_char print_newline print_endline \
         print_int print_float prerr_string prerr_char prerr_newline prerr_endline prerr_int \
         prerr_float read_line read_int read_int_opt read_float read_float_opt stdin stdout \
         stderr open_out open_out_bin output_string output_char output_byte flush close_out \
         open_in open_in_bin close_in input_line input_char input_byte really_input_string",
    ),
    (
        "String",
        "type:t length get make sub concat cat escaped equal compare empty init map mapi iter \
         iteri fold_left fold_right exists for_all index_from_opt index_from index_opt index \
         rindex_from_opt rindex_from rindex_opt rindex contains starts_with ends_with \
         split_on_char trim uppercase_ascii lowercase_ascii capitalize_ascii uncapitalize_ascii",
    ),
    (
        "Sys",
        "argv getenv_opt getenv file_exists is_directory readdir remove rename getcwd time \
         word_size int_size",
    ),
    ("Threads", "effect:suspend effect:fork suspend fork yield run"),
    ("Writer", "effect:tell tell iter fold run"),
];

/// What a module of the stdlib held when it was released.
#[derive(Clone, Copy)]
pub struct Released {
    module: &'static str,
    names: &'static str,
}

impl Released {
    /// `None` for a module that came later.
    pub fn of(module: &str) -> Option<Released> {
        let &(module, names) = RELEASED.iter().find(|(name, _)| *name == module)?;
        Some(Released { module, names })
    }

    /// `prefix` is as in the list.
    pub fn has(self, prefix: &str, name: &str) -> bool {
        self.names.split(' ').any(|own| own.strip_prefix(prefix) == Some(name))
    }

    pub fn has_module(self, name: &str) -> bool {
        self.module == OPEN_MODULE && Released::of(name).is_some()
    }
}
