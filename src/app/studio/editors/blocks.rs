//! A grammar's rules as rows of blocks, after Chojnacki. Every edit is a splice into the text, so
//! comments and everything else stay as they were.

use crate::base::source::Span;
use crate::lsystem::{Grammar, Module, Successor};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Turn,
    Forward,
    Size,
    Bracket,
    Leaf,
    Named,
    Other,
}

/// Each command's symbol, its block's caption and kind, and the text that the palette inserts, if it has one.
pub const VOCABULARY: [(&str, &str, Kind, Option<&str>); 28] = [
    ("F", "forward", Kind::Forward, Some("F(0.5)")),
    ("f", "move", Kind::Forward, Some("f(0.5)")),
    ("+", "turn left", Kind::Turn, Some("+(30)")),
    ("&", "pitch down", Kind::Turn, Some("&(30)")),
    ("/", "roll right", Kind::Turn, Some("/(90)")),
    ("@Scale", "scale", Kind::Size, Some("@Scale(0.8)")),
    ("!", "width", Kind::Size, Some("!(0.1)")),
    ("[", "branch", Kind::Bracket, Some("[ +(40) F(0.5) ]")),
    ("<", "section", Kind::Bracket, Some("< +(40) F(0.5) >")),
    ("~", "leaf", Kind::Leaf, Some("~(leaf, 0.2)")),
    ("@Leaves", "leaves", Kind::Leaf, Some("@Leaves(leaf, 5, 0.2)")),
    ("]", "end", Kind::Bracket, None),
    (">", "end", Kind::Bracket, None),
    ("G", "forward", Kind::Forward, None),
    ("@Curve", "curve", Kind::Forward, None),
    ("-", "turn right", Kind::Turn, None),
    ("^", "pitch up", Kind::Turn, None),
    ("\\", "roll left", Kind::Turn, None),
    ("|", "turn round", Kind::Turn, None),
    ("$", "level", Kind::Turn, None),
    ("@Gravity", "gravity", Kind::Turn, None),
    ("@Light", "light", Kind::Turn, None),
    ("{", "polygon", Kind::Leaf, None),
    (".", "corner", Kind::Leaf, None),
    ("}", "end polygon", Kind::Leaf, None),
    ("'", "colour", Kind::Other, None),
    ("@", "material", Kind::Other, None),
    ("%", "cut", Kind::Other, None),
];

#[derive(Debug, Clone)]
pub struct Block {
    pub kind: Kind,
    pub symbol: String,
    pub caption: String,
    pub span: Span,
    /// The span that is moved, copied or deleted with this block. For a bracket, the pair and its contents.
    pub group: Span,
    pub values: Vec<Span>,
}

#[derive(Debug, Clone)]
pub struct Row {
    pub title: String,
    pub span: Span,
    pub blocks: Vec<Block>,
}

pub fn rows(text: &str, grammar: &Grammar) -> Vec<Row> {
    let row = |title: String, successor: &Successor| {
        let mut blocks: Vec<Block> = successor.modules.iter().map(|module| block(text, module)).collect();
        let mut open = Vec::new();
        for index in 0..blocks.len() {
            if "[<".contains(&blocks[index].symbol) {
                open.push(index);
            } else if let Some(first) = open.pop_if(|_| blocks[index].kind == Kind::Bracket) {
                let group = blocks[first].span.start..blocks[index].span.end;
                (blocks[first].group, blocks[index].group) = (group.clone(), group);
            }
        }
        Row { title, span: successor.span.clone(), blocks }
    };
    let sets = [
        (&grammar.growth, "becomes"),
        (&grammar.decomposition, "is made of"),
        (&grammar.interpretation, "is drawn as"),
    ];
    let rules = sets.into_iter().flat_map(|(rules, verb)| rules.iter().map(move |rule| (rule, verb))).map(
        |(rule, verb)| {
            let chance = rule
                .weight
                .as_ref()
                .map_or(String::new(), |weight| format!(", with weight {},", &text[weight.span.clone()]));
            row(format!("{}{chance} {verb}", &text[rule.head_span.clone()]), &rule.successor)
        },
    );
    std::iter::once(row("The plant starts as".into(), &grammar.axiom)).chain(rules).collect()
}

fn block(text: &str, module: &Module) -> Block {
    let symbol = module.head.name.text.clone();
    let known = VOCABULARY.iter().find(|entry| entry.0 == symbol);
    let values: Vec<Span> = module.arguments.iter().map(|argument| argument.span.clone()).collect();
    let label = module.head.label.iter().map(|label| label.text.clone());
    let details: Vec<_> =
        label.chain(values.iter().map(|span| text[span.clone()].replace("..", " to "))).collect();
    Block {
        kind: known.map_or(Kind::Named, |entry| entry.2),
        caption: format!("{} {}", known.map_or(symbol.as_str(), |entry| entry.1), details.join(", "))
            .trim_end()
            .into(),
        symbol,
        span: module.span.clone(),
        group: module.span.clone(),
        values,
    }
}

/// One of each module that a rule rewrites, ready to insert.
pub fn named_modules(grammar: &Grammar) -> Vec<String> {
    let named = grammar
        .rules()
        .map(|rule| &rule.predecessor)
        .filter(|pattern| VOCABULARY.iter().all(|entry| entry.0 != pattern.head.name.text));
    let mut modules: Vec<String> = named
        .map(|pattern| match pattern.parameters.len() {
            0 => pattern.head.name.text.clone(),
            count => format!("{}({})", pattern.head.name.text, vec!["1"; count].join(", ")),
        })
        .collect();
    modules.sort();
    modules.dedup();
    modules
}

impl Row {
    /// The span to replace in order to insert before block `index`, or at the end if there is no such block.
    pub fn gap(&self, index: usize) -> Span {
        match self.blocks.get(index) {
            Some(block) => block.span.start..block.span.start,
            // An empty successor may be spelt `*`.
            None if self.blocks.is_empty() => self.span.clone(),
            None => self.span.end..self.span.end,
        }
    }
}

/// Returns the text with `modules` inserted at `gap`. For a move, the span `moved_from` is removed.
pub fn inserted(text: &str, gap: Span, modules: &str, moved_from: Option<Span>) -> String {
    let space = |is_needed: bool| if is_needed { " " } else { "" };
    let (before, after) = (&text[..gap.start], &text[gap.end..]);
    let spaces = [
        space(!before.ends_with(char::is_whitespace)),
        space(!after.is_empty() && !after.starts_with(char::is_whitespace)),
    ];
    let mut result = format!("{before}{}{modules}{}{after}", spaces[0], spaces[1]);
    match moved_from {
        Some(from) if (from.start..=from.end).contains(&gap.start) => result = text.into(),
        Some(from) => {
            let shift = if from.start > gap.start { result.len() - text.len() } else { 0 };
            result = removed(&result, from.start + shift..from.end + shift);
        }
        None => {}
    }
    result
}

pub fn removed(text: &str, span: Span) -> String {
    let (before, after) = (&text[..span.start], &text[span.end..]);
    // The neighbours must not run together into another name.
    let joins = before.ends_with(char::is_alphanumeric) && after.starts_with(char::is_alphanumeric);
    let after = if before.ends_with(' ') { after.strip_prefix(' ').unwrap_or(after) } else { after };
    format!("{before}{}{after}", if joins { " " } else { "" })
}
