; Where two patterns capture one node, the later wins. The names are those that Neovim and Helix
; both know, or both shorten to one that they know.

(identifier) @variable

[(wildcard) "_"] @variable.builtin

[(constructor) (nil_constructor)] @constructor

[(comment) (shebang)] @comment

; Constants

(number) @constant.numeric

(character) @constant.character

(boolean) @constant.builtin.boolean

[(string) (quoted_string)] @string

; Keywords and signs

[
  "and" "as" "assert" "begin" "effect" "end" "exception" "external" "forall" "∀" "in" "let"
  "functor" "include" "lazy" "module" "mutable" "nonrec" "of" "open" "private" "rec" "sig" "struct"
  "type" "val"
] @keyword

["fun" "function" "λ"] @keyword.function

[
  "do" "done" "downto" "else" "for" "handle" "if" "match" "resume" "return" "then" "to" "try"
  "when" "while" "with"
] @keyword.control

[(operator) "->" "→" "~>" "↪" "<-" "=" "!" "*" "×" "+" "-" ".." "+=" ":>"] @operator

[(extensible) (substitution) (variance) "::"] @operator

["(" ")" "[" "]" "[|" "|]" "{" "}"] @punctuation.bracket

["," ";" ";;" ":" "." "|"] @punctuation.delimiter

(attribute ["[@" "]"] @attribute) @attribute

; Modules. The first name is Neovim's, and the second Helix's.

[(module_prefix) (functor_prefix)] @module @namespace

(module_path (constructor) @module @namespace)

(module_item (constructor) @module @namespace)

(module_type_item (constructor) @module @namespace)

(functor_parameter (constructor) @module @namespace)

; Functions

(function_binding (identifier) @variable.parameter "=")

(function_binding . (identifier) @function)

(fun (identifier) @variable.parameter ["->" "→" "."])

(value_binding . (identifier) @function [(fun) (function)])

(application . [(identifier) @function (qualified_name (identifier) @function)])

; Fields

(field . [(identifier) @variable.member (qualified_name (identifier) @variable.member)])

(field_pattern . [(identifier) @variable.member (qualified_name (identifier) @variable.member)])

(field_access "." [(identifier) @variable.member (qualified_name (identifier) @variable.member)])

; Types. In a declaration every name is a type, but for the first.

(type_variable) @type.parameter

(annotation [(identifier) @type (qualified_name (identifier) @type)])

(applied_type [(identifier) @type (qualified_name (identifier) @type)])

(arrow_type [(identifier) @type (qualified_name (identifier) @type)])

(tuple_type [(identifier) @type (qualified_name (identifier) @type)])

(parenthesized_type [(identifier) @type (qualified_name (identifier) @type)])

(type_declaration [(identifier) @type (qualified_name (identifier) @type)])

(constructor_declaration [(identifier) @type (qualified_name (identifier) @type)])

(field_declaration [(identifier) @type (qualified_name (identifier) @type)])

(field_declaration (identifier) @variable.member ":")

(external_type_item (identifier) @type)

(external_item [(identifier) @type (qualified_name (identifier) @type)])

(external_item (identifier) @function ":")

(val_item [(identifier) @type (qualified_name (identifier) @type)])

(val_item (identifier) @function ":")

(effect_item [(identifier) @type (qualified_name (identifier) @type)])

; Labels

[(label) (label_prefix) (label_mark)] @label

(labelled_parameter (identifier) @variable.parameter)

(labelled_parameter (label_mark) . (identifier) @label)

(labelled_argument (label_mark) . (identifier) @label)

(type_label (identifier) @label)

; Operations

(named_set_item (identifier) @function.macro)

(effect_item (identifier) @function.macro ":")

(effect_set [(identifier) @function.macro (qualified_name (identifier) @function.macro)])

(effect_set
  (applied_type [(identifier) @function.macro (qualified_name (identifier) @function.macro)] .))

(perform
  "#" @function.macro
  .
  [(identifier) @function.macro (qualified_name (identifier) @function.macro)])

(clause . [(identifier) @function.macro (qualified_name (identifier) @function.macro)])

; An anchor passes over keywords, so the pattern above takes the `x` of `return x` too.
(clause ["return" "exception"] . (identifier) @variable)
