//! Recovers a sheet that was typed or pasted into the rich-text box of Canvas or Moodle.

use html5gum::{DefaultEmitter, Token, Tokenizer};

/// Editors indent a paragraph by 30 or 40 pixels at a time.
const PIXELS_PER_SPACE: usize = 10;
const MAX_INDENT: usize = 200;

pub(super) fn to_text(html: &str) -> String {
    let mut emitter = DefaultEmitter::default();
    emitter.naively_switch_states(true);
    let mut page = Page::default();
    for token in Tokenizer::new_with_emitter(html, emitter).flatten() {
        match token {
            Token::StartTag(tag) => {
                let style = tag.attributes.get(&b"style"[..]).map(|style| String::from_utf8_lossy(style));
                page.open(&tag.name, style.as_deref().unwrap_or(""));
            }
            Token::EndTag(tag) => page.close(&tag.name),
            Token::String(text) => page.write(&String::from_utf8_lossy(&text)),
            _ => {}
        }
    }
    page.end_line();
    page.text
}

#[derive(Default)]
struct Page {
    text: String,
    /// The element whose content is being left out.
    hidden: Option<Vec<u8>>,
    has_title: bool,
    is_preformatted: bool,
    list_depth: usize,
    /// What the current paragraph's lines start with.
    margin: String,
}

impl Page {
    fn open(&mut self, tag: &[u8], style: &str) {
        match tag {
            b"title" | b"style" | b"script" => {
                self.has_title |= tag == b"title";
                self.hidden = Some(tag.to_vec());
            }
            // Canvas repeats the page's title as a heading, above what the student wrote.
            b"h1" if self.has_title && self.text.is_empty() => self.hidden = Some(tag.to_vec()),
            b"br" => self.text.push('\n'),
            b"ul" | b"ol" => self.list_depth += 1,
            _ if is_block(tag) => {
                self.end_line();
                self.is_preformatted |= tag == b"pre";
                let indent = (indent_of(style) + 2 * self.list_depth.saturating_sub(1)).min(MAX_INDENT);
                self.margin = if is_heading(tag) { "## ".into() } else { " ".repeat(indent) };
            }
            _ => {}
        }
    }

    fn close(&mut self, tag: &[u8]) {
        self.hidden.take_if(|hidden| hidden == tag);
        if matches!(tag, b"ul" | b"ol") {
            self.list_depth = self.list_depth.saturating_sub(1);
        } else if is_block(tag) {
            self.end_line();
            self.is_preformatted &= tag != b"pre";
            self.margin.clear();
        }
    }

    fn write(&mut self, mut text: &str) {
        let is_layout = !self.is_preformatted && text.contains('\n') && text.trim_ascii().is_empty();
        if self.hidden.is_some() || is_layout {
            return;
        }
        if self.is_at_line_start() {
            if !self.is_preformatted {
                text = text.strip_prefix('\n').unwrap_or(text);
            }
            if !text.starts_with('#') {
                self.text.push_str(&self.margin);
            }
        }
        self.text.push_str(&text.replace('\u{a0}', " "));
    }

    fn end_line(&mut self) {
        if !self.is_at_line_start() {
            self.text.push('\n');
        }
    }

    fn is_at_line_start(&self) -> bool {
        self.text.is_empty() || self.text.ends_with('\n')
    }
}

fn is_heading(tag: &[u8]) -> bool {
    matches!(tag, [b'h', b'1'..=b'6'])
}

fn is_block(tag: &[u8]) -> bool {
    is_heading(tag) || matches!(tag, b"p" | b"div" | b"pre" | b"li" | b"tr" | b"blockquote")
}

fn indent_of(style: &str) -> usize {
    let pixels = style.split(';').find_map(|declaration| {
        let (property, value) = declaration.split_once(':')?;
        let is_indent = matches!(property.trim(), "padding-left" | "margin-left");
        is_indent.then(|| value.trim().strip_suffix("px")?.parse::<usize>().ok())?
    });
    pixels.unwrap_or(0) / PIXELS_PER_SPACE
}
