//! The generated parser, and the tree of a text as an array that is cheap to read.

use std::ops::{ControlFlow, Range};
use std::sync::LazyLock;

use tree_sitter::{Language, ParseOptions, ParseState, Parser};
use tree_sitter_language::LanguageFn;

unsafe extern "C" {
    pub(super) fn tree_sitter_reprise() -> *const ();
}

pub fn language() -> Language {
    // SAFETY: the function comes from the generated parser, and returns its static tables.
    unsafe { LanguageFn::from_raw(tree_sitter_reprise) }.into()
}

pub fn parser() -> Parser {
    let language = language();
    let mut parser = Parser::new();
    parser.set_language(&language).expect("the generated parser suits the tree-sitter crate");
    parser
}

/// Runs `parser` over `text`, unless `stop`, which is asked now and then, ends it early.
pub fn parse_until(
    parser: &mut Parser,
    text: &str,
    mut stop: impl FnMut(&ParseState) -> bool,
) -> Option<tree_sitter::Tree> {
    let mut progress = |state: &ParseState| {
        if stop(state) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let options = ParseOptions::new().progress_callback(&mut progress);
    let mut read = |offset, _| text.as_bytes().get(offset..).unwrap_or_default();
    parser.parse_with_options(&mut read, None, Some(options))
}

macro_rules! kinds {
    (rules { $($rule:ident = $name:literal,)* } keywords { $($keyword:ident = $word:literal,)* }) => {
        /// The nodes that carry meaning. Punctuation and comments are left out.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind {
            $($rule,)*
            $($keyword,)*
        }

        fn kind_named(name: &str, is_rule: bool) -> Option<Kind> {
            match (name, is_rule) {
                $(($name, true) => Some(Kind::$rule),)*
                $(($word, false) => Some(Kind::$keyword),)*
                _ => None,
            }
        }
    };
}

kinds! {
    rules {
        SourceFile = "source_file",
        EffectItem = "effect_item",
        NamedSetItem = "named_set_item",
        ExceptionItem = "exception_item",
        Forall = "forall",
        Covariant = "covariant",
        Attribute = "attribute",
        ExternalItem = "external_item",
        ExternalTypeItem = "external_type_item",
        ExternalExceptionItem = "external_exception_item",
        ModuleItem = "module_item",
        OpenItem = "open_item",
        Structure = "structure",
        ModulePath = "module_path",
        ValItem = "val_item",
        ModuleTypeItem = "module_type_item",
        IncludeItem = "include_item",
        Signature = "signature",
        ParenthesizedModule = "parenthesized_module",
        ModuleAnnotation = "module_annotation",
        Functor = "functor",
        FunctorArrow = "functor_arrow",
        FunctorParameter = "functor_parameter",
        FunctorApplication = "functor_application",
        ModuleTypeOf = "module_type_of",
        ConstrainedSignature = "constrained_signature",
        TypeConstraint = "type_constraint",
        ModuleConstraint = "module_constraint",
        Substitution = "substitution",
        ExtensionItem = "extension_item",
        ConstructorAlias = "constructor_alias",
        TypedConstructor = "typed_constructor",
        Extensible = "extensible",
        AbstractTypes = "abstract_types",
        Coercion = "coercion",
        LetItem = "let_item",
        ValueBinding = "value_binding",
        FunctionBinding = "function_binding",
        Annotation = "annotation",
        ResultEffects = "result_effects",
        TypeItem = "type_item",
        TypeDeclaration = "type_declaration",
        TypeParameters = "type_parameters",
        VariantDeclaration = "variant_declaration",
        ConstructorDeclaration = "constructor_declaration",
        RecordDeclaration = "record_declaration",
        FieldDeclaration = "field_declaration",

        ArrowType = "arrow_type",
        TupleType = "tuple_type",
        ParenthesizedType = "parenthesized_type",
        AppliedType = "applied_type",
        EffectSet = "effect_set",
        OcamlEffect = "ocaml_effect",
        AliasedType = "aliased_type",
        PolymorphicType = "polymorphic_type",
        AbstractingType = "abstracting_type",
        OpenType = "open_type",
        FunctorMember = "functor_member",

        Sequence = "sequence",
        Application = "application",
        Resume = "resume",
        Assert = "assert",
        Signed = "signed",
        Infix = "infix",
        Tuple = "tuple",
        Assignment = "assignment",
        If = "if",
        Let = "let",
        LetOpen = "let_open",
        LetModule = "let_module",
        LetOperators = "let_operators",
        CustomIndex = "custom_index",
        LocalOpen = "local_open",
        LetException = "let_exception",
        Try = "try",
        Match = "match",
        Function = "function",
        Case = "case",
        EffectCase = "effect_case",
        Handle = "handle",
        Clause = "clause",
        Fun = "fun",
        While = "while",
        For = "for",
        Parenthesized = "parenthesized",
        List = "list",
        Array = "array",
        Record = "record",
        Field = "field",
        FieldAccess = "field_access",
        ArrayIndex = "array_index",
        StringIndex = "string_index",
        Prefix = "prefix",
        Perform = "perform",

        ConstructorPattern = "constructor_pattern",
        ExceptionPattern = "exception_pattern",
        LazyPattern = "lazy_pattern",
        OpenPattern = "open_pattern",
        ConsPattern = "cons_pattern",
        TuplePattern = "tuple_pattern",
        OrPattern = "or_pattern",
        AliasPattern = "alias_pattern",
        SignedNumber = "signed_number",
        RangePattern = "range_pattern",
        ParenthesizedPattern = "parenthesized_pattern",
        ListPattern = "list_pattern",
        ArrayPattern = "array_pattern",
        RecordPattern = "record_pattern",
        FieldPattern = "field_pattern",
        Wildcard = "wildcard",

        LabelledArgument = "labelled_argument",
        LabelledParameter = "labelled_parameter",
        Default = "default",
        TypeLabel = "type_label",
        Label = "label",
        LabelPrefix = "label_prefix",
        LabelMark = "label_mark",

        Identifier = "identifier",
        Constructor = "constructor",
        ConsConstructor = "cons_constructor",
        NilConstructor = "nil_constructor",
        FunctorPrefix = "functor_prefix",
        ModulePrefix = "module_prefix",
        QualifiedName = "qualified_name",
        QualifiedConstructor = "qualified_constructor",
        QualifiedOperator = "qualified_operator",
        OperatorName = "operator_name",
        Operator = "operator",
        TypeVariable = "type_variable",

        Number = "number",
        Character = "character",
        String = "string",
        QuotedString = "quoted_string",
        QuotedText = "quoted_text",
        Boolean = "boolean",
        Unit = "unit",
    }
    keywords {
        Downto = "downto",
        Exception = "exception",
        Mutable = "mutable",
        Nonrec = "nonrec",
        Private = "private",
        Rec = "rec",
        Return = "return",
    }
}

/// What a token or a rule of the grammar adds to the tree.
#[derive(Clone, Copy)]
pub enum Role {
    Kept(Kind),
    /// Its children stand in its place.
    Hidden,
    Dropped,
}

/// Indexed by tree-sitter's number for a kind.
pub static KINDS: LazyLock<Vec<Role>> = LazyLock::new(|| {
    let language = language();
    let kind = |id| kind_named(language.node_kind_for_id(id)?, language.node_kind_is_named(id));
    let role = |id| match language.node_kind_is_visible(id) {
        true => kind(id).map_or(Role::Dropped, Role::Kept),
        false => Role::Hidden,
    };
    (0..language.node_kind_count() as u16).map(role).collect()
});

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
    pub(super) first_child: u32,
    pub(super) child_count: u32,
}

/// A file with no syntax error. The children of a node lie side by side, and the root is last.
#[derive(Default)]
pub struct Tree {
    pub(super) nodes: Vec<Node>,
    /// In the order of the text. They can stand anywhere, and so are no node's children.
    pub(super) attributes: Vec<Node>,
}

impl Tree {
    /// Parses that part of `text` as if it were a file.
    pub fn parse(text: &str, part: Range<usize>) -> Option<Tree> {
        super::automaton::parse(&text[part.clone()], part.start as u32)
    }

    pub fn items(&self) -> &[Node] {
        self.nodes.last().map_or(&[], |root| self.children(root))
    }

    pub fn attributes(&self) -> &[Node] {
        &self.attributes
    }

    pub fn children(&self, node: &Node) -> &[Node] {
        &self.nodes[node.first_child as usize..][..node.child_count as usize]
    }
}
