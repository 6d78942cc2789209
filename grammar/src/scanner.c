// The tokens that no regular expression can match: the inside of a comment, an attribute or a
// quoted string, and the empty tokens before a clause that has no bar and a functor's argument.
// The scanner keeps no state.

#include "tree_sitter/array.h"
#include "tree_sitter/parser.h"

#include <string.h>

enum { COMMENT_TEXT, ATTRIBUTE_TEXT, QUOTED_TEXT, CLAUSE_START, ARGUMENT_START, NEVER };

enum { NO_BREAK_SPACE = 0xA0, RIGHT_ARROW = 0x2192, WORD_CAPACITY = 16 };

// As in grammar.js, and two more that can start a line and never start a clause.
static const char *const KEYWORDS[] = {
    "and", "as", "asr", "assert", "begin", "do", "done", "downto", "effect", "else", "end",
    "exception", "external", "false", "for", "fun", "function", "handle", "if", "in", "land",
    "let", "lor", "lsl", "lsr", "lxor", "match", "mod", "module", "mutable", "of", "open", "rec",
    "resume", "struct", "then", "to", "true", "try", "type", "when", "while", "with",
};

static bool is_space(int32_t c) {
  return c == ' ' || c == '\t' || c == '\r' || c == '\n' || c == '\f' || c == NO_BREAK_SPACE;
}

static bool is_lower(int32_t c) { return (c >= 'a' && c <= 'z') || c == '_'; }

static bool is_upper(int32_t c) { return c >= 'A' && c <= 'Z'; }

static bool is_digit(int32_t c) { return c >= '0' && c <= '9'; }

static bool is_word(int32_t c) { return is_lower(c) || is_upper(c) || is_digit(c) || c == '\''; }

static void advance(TSLexer *lexer) { lexer->advance(lexer, false); }

static bool accept(TSLexer *lexer, int32_t c) {
  if (lexer->lookahead != c) return false;
  advance(lexer);
  return true;
}

// Reads a word. A long one is cut short, and is then still longer than every keyword.
static void read_word(TSLexer *lexer, char word[WORD_CAPACITY]) {
  size_t length = 0;
  for (; is_word(lexer->lookahead); advance(lexer)) {
    if (length + 1 < WORD_CAPACITY) word[length++] = (char)lexer->lookahead;
  }
  word[length] = '\0';
}

static bool is_keyword(const char *word) {
  for (size_t i = 0; i < sizeof KEYWORDS / sizeof *KEYWORDS; i++) {
    if (word[0] == KEYWORDS[i][0] && strcmp(word, KEYWORDS[i]) == 0) return true;
  }
  return false;
}

// After `"`: passes the closing quote.
static void skip_string(TSLexer *lexer) {
  while (!lexer->eof(lexer) && !accept(lexer, '"')) {
    accept(lexer, '\\');
    advance(lexer);
  }
}

// After `'`, which may also be an apostrophe or start a type variable. The lexer cannot back up,
// so this returns the character that it took in error, or 0.
static int32_t skip_character(TSLexer *lexer) {
  if (accept(lexer, '\'')) return 0;
  bool escaped = accept(lexer, '\\');
  int32_t taken = lexer->lookahead;
  advance(lexer);
  while (escaped && is_word(lexer->lookahead) && lexer->lookahead != '\'') advance(lexer);
  return accept(lexer, '\'') ? 0 : taken;
}

// After `{`: if a quoted string starts here, goes to its closing `}` or to the end of the file.
static bool skip_quoted_text(TSLexer *lexer) {
  Array(char) tag = array_new();
  for (; is_lower(lexer->lookahead); advance(lexer)) array_push(&tag, (char)lexer->lookahead);
  bool opened = accept(lexer, '|');
  while (opened && !lexer->eof(lexer)) {
    if (!accept(lexer, '|')) {
      advance(lexer);
      continue;
    }
    uint32_t matched = 0;
    while (matched < tag.size && accept(lexer, tag.contents[matched])) matched++;
    if (matched == tag.size && lexer->lookahead == '}') break;
  }
  array_delete(&tag);
  return opened;
}

// Takes the next character that is outside any word, string or character constant, or returns 0
// having passed one of those. `word` receives the word, if it was one.
static int32_t next_punctuation(TSLexer *lexer, char word[WORD_CAPACITY]) {
  word[0] = '\0';
  int32_t c = lexer->lookahead;
  if (is_lower(c) || is_upper(c)) {
    read_word(lexer, word);
    return 0;
  }
  advance(lexer);
  if (c == '\'') c = skip_character(lexer);
  if (c == '"') {
    skip_string(lexer);
    return 0;
  }
  if (c == '{' && skip_quoted_text(lexer)) {
    advance(lexer);
    return 0;
  }
  return c;
}

// After `(*`: passes the matching `*)`. With `mark`, the token ends just before that.
static void skip_comment(TSLexer *lexer, bool mark) {
  char word[WORD_CAPACITY];
  size_t depth = 1;
  while (!lexer->eof(lexer)) {
    if (mark && lexer->lookahead == '*') lexer->mark_end(lexer);
    int32_t c;
    if (accept(lexer, '\'')) {
      // An apostrophe must not swallow the star of a closing `*)` before its place is marked.
      if (mark) lexer->mark_end(lexer);
      c = skip_character(lexer);
      if (c == '"') skip_string(lexer);
    } else {
      c = next_punctuation(lexer, word);
    }
    if (c == '(' && accept(lexer, '*')) depth++;
    if (c == '*' && accept(lexer, ')') && --depth == 0) return;
  }
  if (mark) lexer->mark_end(lexer);
}

// After `[@`: goes to the matching `]` or to the end of the file.
static void skip_attribute(TSLexer *lexer) {
  char word[WORD_CAPACITY];
  size_t depth = 1;
  while (!lexer->eof(lexer)) {
    lexer->mark_end(lexer);
    int32_t c = next_punctuation(lexer, word);
    if (c == '(' && accept(lexer, '*')) skip_comment(lexer, false);
    if (c == '[') depth++;
    if (c == ']' && --depth == 0) return;
  }
  lexer->mark_end(lexer);
}

// Passes spaces and comments. Returns whether it also had to take a `(` that opens no comment.
static bool skip_to_token(TSLexer *lexer) {
  for (;;) {
    while (is_space(lexer->lookahead)) advance(lexer);
    if (!accept(lexer, '(')) return false;
    if (!accept(lexer, '*')) return true;
    skip_comment(lexer, false);
  }
}

// After an opening bracket: passes its partner, unless what is between cannot be a pattern.
// Giving up at `handle` keeps the work linear, as only a nested handler would scan this again.
static bool skip_bracketed_pattern(TSLexer *lexer) {
  char word[WORD_CAPACITY];
  size_t depth = 1;
  while (depth > 0 && !lexer->eof(lexer)) {
    int32_t c = next_punctuation(lexer, word);
    if (strcmp(word, "handle") == 0) return false;
    if (c == '(' && accept(lexer, '*')) {
      skip_comment(lexer, false);
    } else if (c == '(' || c == '[' || c == '{') {
      depth++;
    } else if (c == ')' || c == ']' || c == '}') {
      depth--;
    }
  }
  return depth == 0;
}

static void skip_number(TSLexer *lexer) {
  bool after_exponent = false;
  for (;; advance(lexer)) {
    int32_t c = lexer->lookahead;
    if (!is_word(c) && c != '.' && !(after_exponent && (c == '-' || c == '+'))) return;
    after_exponent = c == 'e' || c == 'E' || c == 'p' || c == 'P';
  }
}

// Passes `x`, `C` or `M.x`. Returns whether the last word starts in lower case.
static bool read_path(TSLexer *lexer, char word[WORD_CAPACITY]) {
  do read_word(lexer, word);
  while (is_upper(word[0]) && accept(lexer, '.'));
  return is_lower(word[0]);
}

static bool skip_atomic_pattern(TSLexer *lexer) {
  char word[WORD_CAPACITY];
  if (skip_to_token(lexer) || accept(lexer, '[')) return skip_bracketed_pattern(lexer);
  int32_t c = lexer->lookahead;
  if (is_lower(c) || is_upper(c)) {
    read_path(lexer, word);
    return !is_keyword(word) || strcmp(word, "true") == 0 || strcmp(word, "false") == 0;
  }
  if (accept(lexer, '-') || accept(lexer, '+') || is_digit(c)) {
    if (!is_digit(lexer->lookahead)) return false;
    skip_number(lexer);
    return true;
  }
  if (accept(lexer, '\'')) {
    if (skip_character(lexer) != 0 || skip_to_token(lexer)) return false;
    if (!accept(lexer, '.')) return true;
    return accept(lexer, '.') && !skip_to_token(lexer) && accept(lexer, '\'') &&
           skip_character(lexer) == 0;
  }
  if (c != '"' && c != '{') return false;
  return next_punctuation(lexer, word) == 0 || skip_bracketed_pattern(lexer);
}

// Whether the next line starts with `name atomic-pattern ->`. No expression can go on like that.
static bool at_clause_start(TSLexer *lexer) {
  bool starts_line = false;
  for (; is_space(lexer->lookahead); lexer->advance(lexer, true)) {
    starts_line |= lexer->lookahead == '\n';
  }
  if (!starts_line) return false;
  lexer->mark_end(lexer);

  // A line of nothing but comments is left for the call that follows them.
  while (accept(lexer, '(')) {
    if (!accept(lexer, '*')) return false;
    skip_comment(lexer, false);
    while (is_space(lexer->lookahead) && lexer->lookahead != '\n') advance(lexer);
  }

  char word[WORD_CAPACITY];
  if (!read_path(lexer, word) || (is_keyword(word) && strcmp(word, "exception") != 0)) return false;
  if (!skip_atomic_pattern(lexer) || skip_to_token(lexer)) return false;
  return accept(lexer, RIGHT_ARROW) || (accept(lexer, '-') && accept(lexer, '>'));
}

// Whether a module in parentheses comes next. Any other `(` after a module starts an expression,
// which is the next item. So does one that could be either, if a form feed is just before it:
// src/syntax/next_items.rs puts one there.
static bool at_functor_argument(TSLexer *lexer) {
  bool is_apart = false;
  for (; is_space(lexer->lookahead); lexer->advance(lexer, true)) {
    is_apart = lexer->lookahead == '\f';
  }
  lexer->mark_end(lexer);
  // A comment is left for the call that follows it.
  if (!accept(lexer, '(') || lexer->lookahead == '*') return false;
  char word[WORD_CAPACITY];
  for (size_t depth = 1; depth > 0;) {
    if (skip_to_token(lexer)) {
      depth++;
    } else if (accept(lexer, ')')) {
      depth--;
    } else if (is_upper(lexer->lookahead)) {
      read_word(lexer, word);
    } else if (accept(lexer, ':')) {
      return !is_apart && lexer->lookahead != ':';
    } else if (!accept(lexer, '.')) {
      read_word(lexer, word);
      return strcmp(word, "struct") == 0 || (!is_apart && strcmp(word, "functor") == 0);
    }
  }
  return !is_apart;
}

bool tree_sitter_reprise_external_scanner_scan(void *state, TSLexer *lexer, const bool *valid) {
  (void)state;
  // Error recovery offers every token at once, and the start of the file offers only this one.
  if (valid[NEVER]) return false;
  if (valid[COMMENT_TEXT]) {
    lexer->result_symbol = COMMENT_TEXT;
    skip_comment(lexer, true);
    return true;
  }
  if (valid[ATTRIBUTE_TEXT]) {
    lexer->result_symbol = ATTRIBUTE_TEXT;
    skip_attribute(lexer);
    return true;
  }
  if (valid[ARGUMENT_START]) {
    lexer->result_symbol = ARGUMENT_START;
    return at_functor_argument(lexer);
  }
  if (valid[QUOTED_TEXT]) {
    lexer->result_symbol = QUOTED_TEXT;
    return skip_quoted_text(lexer);
  }
  lexer->result_symbol = CLAUSE_START;
  return valid[CLAUSE_START] && at_clause_start(lexer);
}

void *tree_sitter_reprise_external_scanner_create(void) { return NULL; }

void tree_sitter_reprise_external_scanner_destroy(void *state) { (void)state; }

unsigned tree_sitter_reprise_external_scanner_serialize(void *state, char *buffer) {
  (void)state;
  (void)buffer;
  return 0;
}

void tree_sitter_reprise_external_scanner_deserialize(void *state, const char *buffer,
                                                      unsigned length) {
  (void)state;
  (void)buffer;
  (void)length;
}
