//! The README and the pages of `docs/`, read into their samples, links and headings.

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};
use std::fs;
use std::path::{Path, PathBuf};

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[derive(Default)]
pub struct Page {
    pub path: PathBuf,
    pub blocks: Vec<Block>,
    pub links: Vec<String>,
    pub anchors: Vec<String>,
}

pub struct Block {
    /// `FILE:LINE`
    pub place: String,
    /// What follows the opening fence: a language, and then options.
    fence: String,
    pub text: String,
}

impl Block {
    pub fn language(&self) -> &str {
        self.fence.split(' ').next().unwrap()
    }

    /// The value of `name=value`, or "" for a bare `name`.
    pub fn option(&self, name: &str) -> Option<&str> {
        let mut options =
            self.fence.split(' ').skip(1).map(|it| it.split_once('=').unwrap_or((it, "")));
        options.find(|(key, _)| *key == name).map(|(_, value)| value)
    }
}

pub fn all() -> Vec<Page> {
    let root = Path::new(ROOT);
    let docs = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    // The pages of `docs/errors` have a test of their own.
    docs.filter(|path| path.is_file()).chain([root.join("README.md")]).map(read).collect()
}

pub fn read(path: PathBuf) -> Page {
    let source = fs::read_to_string(&path).unwrap();
    let mut page = Page { path, ..Page::default() };
    let mut text = String::new();
    for (event, range) in Parser::new_ext(&source, Options::ENABLE_TABLES).into_offset_iter() {
        match event {
            Event::Start(Tag::CodeBlock(kind)) => {
                let line = source[..range.start].lines().count() + 1;
                let place = format!("{}:{line}", page.path.display());
                let fence = if let CodeBlockKind::Fenced(it) = kind { it } else { "".into() };
                page.blocks.push(Block { place, fence: fence.to_string(), text: String::new() });
                text.clear();
            }
            Event::Start(Tag::Heading { .. }) => text.clear(),
            Event::Start(Tag::Link { dest_url, .. }) => page.links.push(dest_url.to_string()),
            Event::Text(more) | Event::Code(more) => text += &more,
            Event::End(TagEnd::CodeBlock) => page.blocks.last_mut().unwrap().text = text.clone(),
            Event::End(TagEnd::Heading(_)) => {
                let is_kept = |c: char| c.is_alphanumeric() || "-_".contains(c);
                let anchor = text.to_lowercase().replace(' ', "-");
                page.anchors.push(anchor.matches(is_kept).collect());
            }
            _ => {}
        }
    }
    page
}
