// The grammar of Reprise. It is LR(1) with no declared conflicts: the parser never forks, and
// src/syntax relies on that to explain errors.

// From loosest to tightest. Whatever is not listed has level 0 and extends as far right as it can.
const LEVEL = Object.fromEntries(
  [
    'if', 'assign', 'alias', 'alternative', 'tuple', 'or', 'and', 'compare', 'append', 'cons',
    'add', 'multiply', 'power', 'sign', 'construct', 'perform', 'hash', 'dot', 'prefix',
  ].map((name, index) => [name, index + 1]),
);

// The words that are never names. The scanner has the same list. Any other keyword is a name
// wherever the parser cannot take it, and src/syntax/soft_keywords.rs settles the other places.
const KEYWORDS = [
  'and', 'as', 'asr', 'assert', 'begin', 'do', 'done', 'downto', 'effect', 'else', 'end',
  'exception', 'external', 'false', 'for', 'fun', 'function', 'if', 'in', 'land', 'let', 'lor',
  'lsl', 'lsr', 'lxor', 'match', 'mod', 'module', 'mutable', 'of', 'open', 'rec', 'struct', 'then',
  'to', 'true', 'try', 'type', 'when', 'while', 'with',
];

const SYMBOLS = '!$%&*+-./:<=>?@^|~';
const oneOf = characters => new RegExp(`[${characters.replace(/[-^]/g, '\\$&')}]`);
const symbol = oneOf(SYMBOLS);
const symbolOrHash = oneOf(SYMBOLS + '#');
const dotSymbol = oneOf('!$%&*+-/:=>?@^|');
const dotOperator = seq('.', dotSymbol, repeat(symbol));

// Operators that start with `first` and go on, except for `first` + `second` alone.
const longerThan = (first, second, rest = symbol) =>
  choice(
    seq(first, oneOf(SYMBOLS.replace(second, '')), repeat(rest)),
    seq(first, second, repeat1(rest)),
  );

// Each level of infix operators, with its associativity.
const infixOperators = $ => [
  [prec.right, LEVEL.assign, ':='],
  [prec.right, LEVEL.or, '||'],
  [prec.right, LEVEL.and, $._and_operator],
  [prec.left, LEVEL.compare, choice('=', $._compare_operator)],
  [prec.right, LEVEL.append, $._append_operator],
  [prec.right, LEVEL.cons, '::'],
  [prec.left, LEVEL.add, choice('+', '-', '+.', '-.', $._add_operator)],
  [prec.left, LEVEL.multiply, choice(times, 'mod', 'land', 'lor', 'lxor', $._multiply_operator)],
  [prec.right, LEVEL.power, choice('lsl', 'lsr', 'asr', $._power_operator)],
];

const arrow = choice('->', '→');
const times = choice('*', '×');

const separated = (separator, rule) => seq(rule, repeat(seq(separator, rule)));
const elements = rule => seq(separated(';', rule), optional(';'));

// `a, b, c` as one node. The repetition has level 0 so that it beats closing the node early.
const flat = (level, separator, rule) =>
  prec(level, seq(rule, prec.right(0, repeat1(prec.left(level, seq(separator, rule))))));

const bindings = $ => seq('let', optional('rec'), separated('and', $._binding));
const cases = $ => seq(optional('|'), separated('|', $.case));
const handlingCases = $ => seq(optional('|'), separated('|', choice($.case, $.effect_case)));
const effects = $ => seq('!', choice($.type_variable, $.effect_set));
const argument = $ => choice($._atom, $.labelled_argument);
const name = $ => choice($.identifier, $.qualified_name);
const valueName = $ => choice($.identifier, $.operator_name);
const constructor = $ => choice($.constructor, $.qualified_constructor, $.cons_constructor);
const items = $ => repeat(choice($._item, ';;'));
const anyType = $ => choice($._type, $.polymorphic_type);
const typeName = $ => choice(name($), $.functor_member);
const bracketed = rule => [seq('(', rule, ')'), seq('[', rule, ']'), seq('{', rule, '}')];
const constant = $ =>
  choice($.number, $.character, $.string, $.quoted_string, $.boolean, $.unit);

module.exports = grammar({
  name: 'reprise',

  // The first three follow an opening token, so the scanner is not called before every token.
  externals: $ => [
    $._comment_text,
    $._attribute_text,
    $.quoted_text,
    $._clause_start,
    $._argument_start,
    $._never,
  ],

  extras: $ => [/[ \t\r\n\f\u00a0]/, $.comment, $.attribute],

  // Saves a reduction for most tokens.
  inline: $ => [$._item, $._binding, $._body, $._atom, $._atomic_pattern, $._parameter],

  word: $ => $.identifier,

  reserved: { global: _ => KEYWORDS },

  rules: {
    source_file: $ =>
      seq(
        // The scanner never gives that token, and knows the start of the file by it.
        optional(choice($.shebang, $._never)),
        items($),
      ),

    shebang: _ => /#![^\n]*/,

    comment: $ => seq('(*', $._comment_text, '*)'),

    attribute: $ => seq('[@', $._attribute_text, ']'),

    // Items, of structures and of signatures alike. src/syntax says which belongs where.

    _item: $ =>
      choice(
        $.effect_item,
        $.named_set_item,
        $.exception_item,
        $.type_item,
        $.extension_item,
        $.val_item,
        $.let_item,
        $.external_item,
        $.external_type_item,
        $.external_exception_item,
        $.module_item,
        $.module_type_item,
        $.open_item,
        $.include_item,
        $._body,
      ),

    val_item: $ => prec.right(seq('val', valueName($), ':', anyType($))),

    module_item: $ =>
      prec.right(
        seq(
          'module',
          choice($.constructor, $.wildcard),
          repeat($.functor_parameter),
          choice($.module_annotation, seq(optional($.module_annotation), '=', $._module)),
        ),
      ),

    module_type_item: $ =>
      seq('module', 'type', choice($.constructor, $.identifier), '=', $._module),

    open_item: $ => seq('open', optional('!'), $._module),

    include_item: $ => seq('include', $._module),

    effect_item: $ =>
      prec.right(
        seq(
          'effect',
          optional($.type_parameters),
          $.identifier,
          ':',
          optional($.forall),
          $._type,
          choice('~>', '↪'),
          $._type,
        ),
      ),

    named_set_item: $ =>
      seq('effect', optional($.type_parameters), $.identifier, '=', $.effect_set),

    exception_item: $ => seq('exception', choice($.constructor_declaration, $.constructor_alias)),

    constructor_alias: $ => seq($.constructor, '=', constructor($)),

    extension_item: $ => {
      const added = choice($.constructor_declaration, $.constructor_alias, $.typed_constructor);
      const head = seq('type', optional($.type_parameters), name($), '+=');
      return prec.right(seq(head, optional('private'), optional('|'), separated('|', added)));
    },

    // `Op : a -> r Effect.t`
    typed_constructor: $ =>
      seq($.constructor, ':', choice(anyType($), seq($.record_declaration, arrow, $._type))),

    forall: $ => seq(choice('forall', '∀'), repeat1(choice($.type_variable, $.covariant)), '.'),

    covariant: $ => seq('+', $.type_variable),

    external_type_item: $ => {
      const head = seq('external', 'type', optional($.type_parameters), $.identifier, '=', $.string);
      const contents = choice($.variant_declaration, $.record_declaration);
      return seq(head, optional(seq('=', optional('private'), contents)));
    },

    external_exception_item: $ =>
      seq('external', 'exception', $.constructor_declaration, '=', $.string),

    external_item: $ => seq('external', valueName($), ':', $._type, '=', $.string),

    let_item: $ => bindings($),

    _binding: $ => choice($.value_binding, $.function_binding),

    value_binding: $ =>
      seq(
        $._pattern,
        optional(choice($.annotation, alias($._polymorphic_annotation, $.annotation))),
        optional($.coercion),
        '=',
        $._body,
      ),

    _polymorphic_annotation: $ => seq(':', choice($.polymorphic_type, $.abstracting_type)),

    function_binding: $ =>
      seq(
        valueName($),
        repeat1($._parameter),
        optional(seq($.annotation, optional($.result_effects))),
        '=',
        $._body,
      ),

    result_effects: $ => effects($),

    _parameter: $ => choice($._atomic_pattern, $.labelled_parameter, $.abstract_types),

    abstract_types: $ => seq('(', 'type', repeat1($.identifier), ')'),

    // `~x`, `~x:p` and `~(x : t)`; the same with `?`, and then `= default` before the `)`.
    labelled_parameter: $ =>
      choice(
        $.label,
        seq($.label_prefix, $._atomic_pattern),
        seq($.label_prefix, '(', $._pattern, optional($.annotation), $.default, ')'),
        seq($.label_mark, '(', $.identifier, optional($.annotation), optional($.default), ')'),
      ),

    default: $ => seq('=', $._body),

    annotation: $ => seq(':', $._type),

    coercion: $ => seq(':>', $._type),

    type_item: $ => seq('type', optional('nonrec'), separated('and', $.type_declaration)),

    type_declaration: $ => {
      const contents = choice($.variant_declaration, $.record_declaration, $.extensible);
      const definition = choice(
        seq(optional('private'), choice($._type, contents)),
        seq($._type, '=', optional('private'), contents),
      );
      return seq(optional($.type_parameters), $.identifier, optional(seq('=', definition)));
    },

    extensible: _ => '..',

    type_parameters: $ => {
      const parameter = seq(optional($.variance), choice($.type_variable, $.wildcard));
      return choice(parameter, seq('(', separated(',', parameter), ')'));
    },

    variance: _ => choice('+', '-', '!', '+!', '-!', '!+', '!-'),

    variant_declaration: $ =>
      prec.right(choice('|', seq(optional('|'), separated('|', $.constructor_declaration)))),

    constructor_declaration: $ =>
      seq(
        choice($.constructor, $.cons_constructor, $.nil_constructor),
        optional(seq('of', choice($._product_type, $.record_declaration))),
      ),

    cons_constructor: _ => seq('(', '::', ')'),

    nil_constructor: _ => seq('[', ']'),

    record_declaration: $ => seq('{', elements($.field_declaration), '}'),

    field_declaration: $ => seq(optional('mutable'), $.identifier, ':', anyType($)),

    // Modules and module types, which src/syntax tells apart.

    _module: $ =>
      choice(
        $._applicable_module,
        $.structure,
        $.signature,
        $.functor,
        $.functor_arrow,
        $.constrained_signature,
        $.module_type_of,
      ),

    _applicable_module: $ => choice($.module_path, $.parenthesized_module, $.functor_application),

    // A module type's name may start with a small letter.
    module_path: $ => seq(repeat($.module_prefix), choice($.constructor, $.identifier)),

    structure: $ => seq('struct', items($), 'end'),

    signature: $ => seq('sig', items($), 'end'),

    parenthesized_module: $ => seq('(', $._module, optional($.module_annotation), ')'),

    module_annotation: $ => seq(':', $._module),

    functor: $ => prec.right(seq('functor', repeat1($.functor_parameter), arrow, $._module)),

    functor_arrow: $ => prec.right(seq($._module, arrow, $._module)),

    functor_parameter: $ =>
      seq('(', optional(seq(choice($.constructor, $.wildcard), $.module_annotation)), ')'),

    functor_application: $ =>
      seq($._applicable_module, $._argument_start, choice($.parenthesized_module, seq('(', ')'))),

    module_type_of: $ => prec(2, seq('module', 'type', 'of', $._module)),

    constrained_signature: $ =>
      prec.right(
        1,
        seq($._module, 'with', separated('and', choice($.type_constraint, $.module_constraint))),
      ),

    type_constraint: $ =>
      seq(
        'type',
        optional($.type_parameters),
        name($),
        choice('=', $.substitution),
        optional('private'),
        $._type,
      ),

    module_constraint: $ =>
      seq('module', $.module_path, choice('=', $.substitution), $._applicable_module),

    substitution: _ => ':=',

    // Types

    _type: $ => prec.right(choice($._product_type, $.arrow_type, $.aliased_type)),

    aliased_type: $ => seq($._type, 'as', $.type_variable),

    polymorphic_type: $ => seq(repeat1($.type_variable), '.', $._type),

    abstracting_type: $ => seq('type', repeat1($.identifier), '.', $._type),

    arrow_type: $ =>
      prec.right(
        seq(
          optional($.type_label),
          $._product_type,
          arrow,
          choice($.arrow_type, seq($._product_type, optional(effects($)))),
        ),
      ),

    type_label: $ => prec(1, choice(seq(choice($.identifier, $.label), ':'), $.label_prefix)),

    _product_type: $ => prec.right(choice($._atomic_type, $.tuple_type)),

    tuple_type: $ => seq($._atomic_type, repeat1(prec.right(seq(times, $._atomic_type)))),

    _atomic_type: $ =>
      choice(
        $.type_variable,
        $.wildcard,
        $.identifier,
        $.qualified_name,
        $.functor_member,
        $.applied_type,
        $.parenthesized_type,
        $.open_type,
      ),

    open_type: $ => seq(repeat1($.module_prefix), $.parenthesized_type),

    functor_member: $ => seq(repeat($.module_prefix), $.functor_prefix, name($)),

    parenthesized_type: $ => seq('(', $._type, ')'),

    applied_type: $ => {
      const one = choice($._type, $.effect_set);
      return seq(
        choice(
          $._atomic_type,
          $.effect_set,
          seq('(', $.effect_set, ')'),
          seq('(', one, repeat1(seq(',', one)), ')'),
        ),
        typeName($),
      );
    },

    // An operation takes its arguments as a type does: `{int get}`.
    effect_set: $ => {
      const operations = separated(',', choice(name($), $.applied_type, $.ocaml_effect));
      return seq('{', optional(seq(operations, optional(seq('|', $.type_variable)))), '}');
    },

    // One that OCaml's syntax declared.
    ocaml_effect: $ => seq(repeat($.module_prefix), $.constructor),

    // Expressions

    _body: $ => prec.right(choice($._expression, $.sequence)),

    sequence: $ =>
      prec.right(
        seq($._expression, choice(';', seq(repeat1(seq(';', $._expression)), optional(';')))),
      ),

    _expression: $ =>
      prec.right(
        choice(
          $._atom,
          $.application,
          $.resume,
          $.assert,
          $.signed,
          $.infix,
          $.tuple,
          $.assignment,
          $.if,
          $.let,
          $.let_open,
          $.let_module,
          $.let_operators,
          $.let_exception,
          $.match,
          $.try,
          $.handle,
          $.fun,
          $.function,
          $.while,
          $.for,
        ),
      ),

    // Also `Some x`.
    application: $ => prec.right(seq($._atom, repeat1(argument($)))),

    labelled_argument: $ =>
      choice(
        $.label,
        seq($.label_prefix, $._atom),
        seq($.label_mark, '(', $.identifier, $.annotation, ')'),
      ),

    resume: $ => prec.right(seq('resume', optional('exception'), $._atom, repeat(argument($)))),

    assert: $ => seq('assert', $._atom),

    signed: $ =>
      prec(LEVEL.sign, seq(alias(choice('-', '-.', '+', '+.'), $.operator), $._expression)),

    infix: $ =>
      choice(
        ...infixOperators($).map(([associate, level, operator]) =>
          associate(level, seq($._expression, alias(operator, $.operator), $._expression)),
        ),
      ),

    tuple: $ => flat(LEVEL.tuple, ',', $._expression),

    assignment: $ =>
      prec.right(
        LEVEL.assign,
        seq(
          choice($.field_access, $.array_index, $.string_index, $.custom_index),
          '<-',
          $._expression,
        ),
      ),

    if: $ =>
      prec.right(
        LEVEL.if,
        seq('if', $._body, 'then', $._expression, optional(seq('else', $._expression))),
      ),

    let: $ => seq(bindings($), 'in', $._body),

    let_open: $ => seq('let', $.open_item, 'in', $._body),

    let_module: $ => seq('let', $.module_item, 'in', $._body),

    let_operators: $ => {
      const binding = operator => seq(alias(operator, $.operator), choice($._binding, $.identifier));
      return seq(binding($._let_operator), repeat(binding($._and_binding_operator)), 'in', $._body);
    },

    let_exception: $ => seq('let', 'exception', $.constructor_declaration, 'in', $._body),

    try: $ => prec.right(seq('try', $._body, 'with', handlingCases($))),

    match: $ => prec.right(seq('match', $._body, 'with', handlingCases($))),

    function: $ => prec.right(seq('function', cases($))),

    case: $ => seq($._pattern, optional(seq('when', $._body)), arrow, $._body),

    // The pattern is a pair: `effect Op p, k`.
    effect_case: $ => seq('effect', $._pattern, optional(seq('when', $._body)), arrow, $._body),

    handle: $ =>
      prec.right(
        seq(
          'handle',
          $._body,
          'with',
          optional('|'),
          separated(choice('|', $._clause_start), $.clause),
        ),
      ),

    clause: $ =>
      seq(
        choice('return', 'exception', name($)),
        $._pattern,
        optional(seq('when', $._body)),
        arrow,
        $._body,
      ),

    fun: $ => {
      const parameters = repeat1($._parameter);
      const annotation = alias($._result_annotation, $.annotation);
      const result = optional(seq(annotation, optional($.result_effects)));
      return choice(
        seq('fun', parameters, result, arrow, $._body),
        seq('λ', parameters, choice('.', arrow), $._body),
      );
    },

    _result_annotation: $ => seq(':', $._atomic_type),

    while: $ => seq('while', $._body, 'do', $._body, 'done'),

    for: $ =>
      seq(
        'for',
        choice($.identifier, $.wildcard),
        '=',
        $._body,
        choice('to', 'downto'),
        $._body,
        'do',
        $._body,
        'done',
      ),

    _atom: $ =>
      choice(
        $.identifier,
        $.operator_name,
        $.qualified_name,
        $.qualified_operator,
        constructor($),
        constant($),
        $.parenthesized,
        $.list,
        $.array,
        $.record,
        $.local_open,
        $.field_access,
        $.array_index,
        $.string_index,
        $.custom_index,
        $.prefix,
        $.perform,
        alias($.hash_infix, $.infix),
      ),

    parenthesized: $ =>
      choice(
        seq('(', $._body, optional($.annotation), optional($.coercion), ')'),
        seq('begin', $._body, 'end'),
      ),

    local_open: $ =>
      seq(repeat1($.module_prefix), choice($.parenthesized, $.list, $.array, $.record)),

    list: $ => seq('[', optional(elements($._expression)), ']'),

    array: $ => seq('[|', optional(elements($._expression)), '|]'),

    record: $ => seq('{', optional(seq($._atom, 'with')), elements($.field), '}'),

    field: $ => seq(name($), optional($.annotation), optional(seq('=', $._expression))),

    field_access: $ => prec(LEVEL.dot, seq($._atom, '.', name($))),

    array_index: $ => prec(LEVEL.dot, seq($._atom, '.', '(', $._body, ')')),

    string_index: $ => prec(LEVEL.dot, seq($._atom, '.', '[', $._body, ']')),

    custom_index: $ =>
      prec(LEVEL.dot, seq($._atom, alias($._dot_operator, $.operator), choice(...bracketed($._body)))),

    prefix: $ =>
      prec(LEVEL.prefix, seq(alias(choice('!', $._prefix_operator), $.operator), $._atom)),

    perform: $ => prec(LEVEL.perform, seq('#', name($), $._atom)),

    hash_infix: $ =>
      prec.left(LEVEL.hash, seq($._atom, alias($._hash_operator, $.operator), $._atom)),

    // Patterns

    _pattern: $ =>
      choice(
        $._atomic_pattern,
        $.constructor_pattern,
        $.exception_pattern,
        $.lazy_pattern,
        $.cons_pattern,
        $.tuple_pattern,
        $.or_pattern,
        $.alias_pattern,
      ),

    constructor_pattern: $ => prec(LEVEL.construct, seq(constructor($), $._pattern)),

    exception_pattern: $ => prec(LEVEL.construct, seq('exception', $._pattern)),

    lazy_pattern: $ => seq('lazy', $._atomic_pattern),

    cons_pattern: $ =>
      prec.right(LEVEL.cons, seq($._pattern, alias('::', $.operator), $._pattern)),

    tuple_pattern: $ => flat(LEVEL.tuple, ',', $._pattern),

    or_pattern: $ => flat(LEVEL.alternative, '|', $._pattern),

    alias_pattern: $ => prec(LEVEL.alias, seq($._pattern, 'as', valueName($))),

    _atomic_pattern: $ =>
      choice(
        $.wildcard,
        valueName($),
        constructor($),
        constant($),
        $.signed_number,
        $.range_pattern,
        $.parenthesized_pattern,
        $.list_pattern,
        $.array_pattern,
        $.record_pattern,
        $.open_pattern,
      ),

    open_pattern: $ =>
      seq(
        repeat1($.module_prefix),
        choice($.parenthesized_pattern, $.list_pattern, $.array_pattern, $.record_pattern),
      ),

    signed_number: $ => seq(alias(choice('-', '+'), $.operator), $.number),

    range_pattern: $ => seq($.character, '..', $.character),

    parenthesized_pattern: $ => seq('(', $._pattern, optional($.annotation), ')'),

    list_pattern: $ => seq('[', optional(elements($._pattern)), ']'),

    array_pattern: $ => seq('[|', optional(elements($._pattern)), '|]'),

    record_pattern: $ =>
      seq('{', separated(';', $.field_pattern), optional(seq(';', '_')), optional(';'), '}'),

    field_pattern: $ => seq(name($), optional($.annotation), optional(seq('=', $._pattern))),

    wildcard: _ => '_',

    // Names

    identifier: _ => /[a-z][a-zA-Z0-9_']*|_[a-zA-Z0-9_']+/,

    constructor: _ => /[A-Z][a-zA-Z0-9_']*/,

    label: _ => /[~?]([a-z][a-zA-Z0-9_']*|_[a-zA-Z0-9_']+)/,

    label_prefix: _ => /[~?]([a-z][a-zA-Z0-9_']*|_[a-zA-Z0-9_']+):/,

    label_mark: _ => /[~?]/,

    // With its dot, so that one token tells `List.t` from a constructor that starts the next item.
    module_prefix: _ => /[A-Z][a-zA-Z0-9_']*[ \t\r\n]*\./,

    // `Make(String).`, as one token for the same reason. src/syntax reads its inside.
    functor_prefix: _ => /[A-Z][a-zA-Z0-9_']* *\( *([A-Z][a-zA-Z0-9_']*[.() ]*)+\)\./,

    qualified_name: $ => seq(repeat1($.module_prefix), $.identifier),

    qualified_constructor: $ =>
      seq(repeat1($.module_prefix), choice($.constructor, $.cons_constructor)),

    qualified_operator: $ => seq(repeat1($.module_prefix), $.operator_name),

    operator_name: $ => {
      const infix = infixOperators($).map(([, , operator]) => operator);
      const operator = choice(
        ...infix.filter(operator => operator !== '::'),
        '!',
        $._prefix_operator,
        $._hash_operator,
        $._let_operator,
        $._and_binding_operator,
        $._index_operator,
      );
      return seq('(', alias(operator, $.operator), ')');
    },

    type_variable: _ => /'[a-zA-Z_][a-zA-Z0-9_']*|[α-κμ-ω][0-9']*/,

    _and_operator: _ => /&&?/,

    _compare_operator: _ =>
      token(
        choice(
          '!=',
          '<',
          seq('=', repeat1(symbol)),
          seq(oneOf('>$'), repeat(symbol)),
          longerThan('<', '-'),
          longerThan('|', '|'),
          longerThan('&', '&'),
        ),
      ),

    _append_operator: _ => token(seq(oneOf('@^'), repeat(symbol))),

    _add_operator: _ =>
      token(
        choice(
          longerThan('+', '.'),
          seq('-', oneOf(SYMBOLS.replace(/[.>]/g, '')), repeat(symbol)),
          seq('-', oneOf('.>'), repeat1(symbol)),
        ),
      ),

    _multiply_operator: _ =>
      token(
        choice(
          seq('*', oneOf(SYMBOLS.replace('*', '')), repeat(symbol)),
          seq(oneOf('/%'), repeat(symbol)),
        ),
      ),

    _power_operator: _ => token(seq('**', repeat(symbol))),

    _prefix_operator: _ =>
      token(choice(longerThan('!', '=', symbolOrHash), seq(oneOf('~?'), repeat1(symbolOrHash)))),

    _hash_operator: _ => token(seq('#', repeat1(symbolOrHash))),

    _let_operator: _ => token(seq('let', oneOf('$&*+-/<=>@^|'), repeat(dotSymbol))),

    _and_binding_operator: _ => token(seq('and', oneOf('$&*+-/<=>@^|'), repeat(dotSymbol))),

    _dot_operator: _ => token(dotOperator),

    _index_operator: _ => token(seq(dotOperator, choice('()', '[]', '{}'), optional('<-'))),

    // Constants. The tokens are generous, so that src/syntax can say what is wrong with one.

    number: _ =>
      token(
        seq(
          choice(
            /[0-9][0-9_]*(\.[0-9_]*)?([eE][+-]?[0-9][0-9_]*)?/,
            /0[xX][0-9a-fA-F][0-9a-fA-F_]*(\.[0-9a-fA-F_]*)?([pP][+-]?[0-9][0-9_]*)?/,
          ),
          /[a-zA-Z0-9_']*/,
        ),
      ),

    character: _ => /'([^\\']|\r\n|\\[^\n][a-zA-Z0-9]*)'/,

    string: _ => /"([^"\\]|\\[^\n]|\\\n)*"/,

    quoted_string: $ => seq('{', $.quoted_text, '}'),

    boolean: _ => choice('true', 'false'),

    unit: _ => choice(seq('(', ')'), seq('begin', 'end')),
  },
});
