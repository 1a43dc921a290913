//! `ggd minimize`.

use ggd_io::{AtomicFile, FileError, RuleFiles};
use ggd_model::{Items, Set};
use ggd_reason::{Evidence, Explanation, Minimization, Removal};
use serde_json::{Value as Json, json};

use super::Outcome;
use super::evidence::{Shown, gallery, proof_block, with_proof};
use crate::Status;
use crate::args::{Common, Format, Minimize, Notation};
use crate::failure::Failure;
use crate::report::{self, Block, Look, Picture};
use crate::terminal::{self, counted};

/// A part of the picture of implications with more rules than this is drawn one dropped rule at a time.
const CROWDED: usize = 25;

/// The notation that is asked for, if the files can be written in it.
fn notation(files: &RuleFiles, args: &Minimize) -> Result<Notation, Failure> {
    let output = args.output.as_ref().filter(|path| !super::inputs::is_standard(path));
    let extension = output.and_then(|path| path.extension()).map(|own| own.to_string_lossy().to_lowercase());
    let notation = match (args.to, output, extension.as_deref()) {
        (None, Some(path), _) if files.is_named_alike(path) && (!args.deep || path.is_dir()) => Notation::Same,
        (None, Some(path), Some("json" | "dlgp" | "dlp")) | (_, Some(path), Some("gz")) => {
            let error = FileError::new(path.display(), "rules are not written in this format");
            return Err(error.with_help("end the name in .ggd or .ron, or as the inputs do").into());
        }
        (None, _, Some("ron")) => Notation::Ron,
        (to, ..) => to.unwrap_or(Notation::Ggd),
    };
    if notation == Notation::Same && args.deep {
        return Err(Failure::usage("`--deep` changes rules, so they cannot be written as they came; pass `--to ggd`"));
    }
    Ok(notation)
}

/// Refuses a confidence that is no number, and warns if no rule has any.
fn check_confidences(files: &RuleFiles) -> Result<(), Failure> {
    let rules = if let Items::Rules(rules) = &files.items { &rules[..] } else { &[] };
    if let Some(position) = rules.iter().position(|rule| rule.confidence().is_none()) {
        let (file, line) = files.place(position);
        let error = FileError::new(file, format!("the `@confidence` of `{}` is no number", rules[position].name()));
        return Err(line.into_iter().fold(error, FileError::at).into());
    }
    let has_none = rules.iter().all(|rule| rule.annotation("confidence").is_none());
    terminal::warn(has_none.then_some("no rule has a confidence, so `--by-confidence` changes nothing"));
    Ok(())
}

pub fn run<T: Shown>(set: &Set<T>, files: &RuleFiles, args: &Minimize, common: &Common) -> Outcome {
    let (notation, reasoner, format) = (notation(files, args)?, super::reasoner(set, common), common.format);
    let result = match (args.deep, args.by_confidence) {
        (true, _) => reasoner.minimize_deep(),
        (_, true) => check_confidences(files).map(|()| reasoner.minimize_by_confidence())?,
        _ => reasoner.minimize(),
    };
    args.proofs.save(|| Evidence::of_minimization(&reasoner, &result))?;
    let status = if result.undecided.is_empty() { Status::Yes } else { Status::Unknown };
    let kept_text = || {
        files.rewritten(|position, text| {
            let kept = result.kept.named(set[position].name())?;
            Some(if result.simplified.iter().any(|name| **name == *kept.name()) {
                comments(text).map(|comment| format!("{comment}\n")).collect::<String>() + &kept.to_string()
            } else {
                text.to_owned()
            })
        })
    };
    let output = args.output.as_ref().filter(|path| !super::inputs::is_standard(path));
    let stays = |position: usize| result.kept.named(set[position].name()).is_some();
    let written = || match notation {
        Notation::Same => files.to_same_notation(stays),
        Notation::Ggd => Ok(kept_text()),
        Notation::Ron => Ok(result.kept.to_ron()),
    };
    match output {
        Some(path) if notation == Notation::Same => files.write_same_notation(stays, path)?,
        Some(path) => AtomicFile::write(path, &written()?)?,
        None => {}
    }
    let proofs = if args.proofs.explain || format == Format::Html {
        reasoner.explain_removals(&result)
    } else {
        vec![None; result.removed.len()]
    };
    let outcome = if format == Format::Text {
        let printed = if output.is_none() { terminal::print(&written()?, status) } else { Ok(status) };
        printed.inspect(|_| {
            terminal::note(&report::text(&blocks(set, &result, &proofs, format, status), terminal::colours_errors()))
        })
    } else {
        report::print(
            format,
            "ggd minimize",
            status,
            || json(&result, &proofs),
            || blocks(set, &result, &proofs, format, status),
        )
    };
    // The process is about to end, and freeing these would take a tenth of its time.
    std::mem::forget((reasoner, result));
    outcome
}

/// The comments within a rule's text.
fn comments(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter_map(|line| {
        let (mut quote, mut last) = (None, ' ');
        let start = line.char_indices().find(|&(at, c)| {
            let is_comment = quote.is_none() && last != ':' && line[at..].starts_with("//");
            let is_escaped = quote == Some('"') && last == '\\';
            if matches!(c, '"' | '`' | '\'') && !is_escaped && quote.is_none_or(|open| open == c) {
                quote = quote.xor(Some(c));
            }
            last = if is_escaped { ' ' } else { c };
            is_comment
        });
        start.map(|(at, _)| &line[at..])
    })
}

fn json<T: Shown>(result: &Minimization<T>, proofs: &[Option<Explanation>]) -> Json {
    let removed = result.removed.iter().zip(proofs).map(|(own, proof)| {
        with_proof(
            json!({ "rule": own.rule, "implied_by": own.implied_by, "rests_on_weaker": own.rests_on_weaker }),
            proof.clone(),
        )
    });
    let simplified = result
        .simplified
        .iter()
        .filter_map(|name| result.kept.named(name))
        .map(|item| json!({ "rule": item.name(), "now": item.to_string() }));
    json!({
        "kept": result.kept.iter().map(|item| item.name()).collect::<Json>(),
        "removed": removed.collect::<Json>(),
        "undecided": result.undecided.iter().map(|(name, _)| &**name).collect::<Json>(),
        "reasons": result.undecided.iter().map(|(name, stop)| (name.to_string(), Json::from(stop.to_string()))).collect::<serde_json::Map<_, _>>(),
        "simplified": simplified.collect::<Json>(),
    })
}

/// Which kept rules imply which dropped ones.
fn implications<'a>(removed: impl IntoIterator<Item = &'a Removal>) -> Picture {
    let mut picture = Picture::new("Kept rules point to the dropped rules that they imply");
    for removal in removed {
        let dropped = picture.node(&removal.rule, Look::Implied);
        for kept in removal.implied_by.iter() {
            let kept = picture.node(kept, Look::Plain);
            picture.arrow([kept, dropped]);
        }
    }
    picture
}

fn blocks<T: Shown>(
    set: &Set<T>,
    result: &Minimization<T>,
    proofs: &[Option<Explanation>],
    format: Format,
    status: Status,
) -> Vec<Block> {
    let mut blocks = Vec::new();
    let crowded: Vec<Picture> = format
        .draws()
        .then(|| implications(&result.removed).components())
        .into_iter()
        .flatten()
        .filter(|part| part.nodes.len() > CROWDED)
        .collect();
    let is_crowded = |removal: &Removal| crowded.iter().any(|part| part.nodes.contains_key(&*removal.rule));
    if format.draws() && !result.removed.iter().all(is_crowded) {
        blocks.push(Block::Pictures(vec![implications(result.removed.iter().filter(|removal| !is_crowded(removal)))]));
    }
    for (removal, proof) in result.removed.iter().zip(proofs) {
        let why = if removal.implied_by.is_empty() {
            "it always holds".to_owned()
        } else {
            format!("implied by {}", removal.implied_by)
        };
        let (line, proof) = (format!("dropped {}: {why}", removal.rule), proof.clone().map(proof_block));
        if format.draws() {
            let own = is_crowded(removal).then(|| Block::Pictures(vec![implications([removal])]));
            blocks.push(Block::Folded(
                line,
                set.named(&removal.rule)
                    .into_iter()
                    .flat_map(|item| item.blocks(format))
                    .chain(own)
                    .chain(proof)
                    .collect(),
            ));
        } else {
            blocks.extend(std::iter::once(Block::Words(line)).chain(proof));
        }
    }
    blocks.extend(result.simplified.iter().map(|name| Block::Words(format!("simplified {name}"))));
    blocks.extend(
        result
            .undecided
            .iter()
            .map(|(name, stop)| Block::verdict(Status::Unknown, name, "unknown", format!(", so it stays: {stop}"))),
    );
    let weaker = result.removed.iter().filter(|removal| removal.rests_on_weaker).count();
    blocks.extend((weaker > 0).then(|| {
        let all = counted(result.removed.len(), "dropped rule");
        Block::Words(format!(
            "a less confident rule stands in for {weaker} of the {all}; `--by-confidence` allows none to"
        ))
    }));
    blocks.extend(gallery("The rules that stay", result.kept.iter(), format));
    // A page opens with its summary, and a terminal ends on it.
    let summary =
        Block::verdict(status, "", &format!("kept {} of {}", result.kept.len(), counted(set.len(), "rule")), "");
    blocks.insert(if format.draws() { 0 } else { blocks.len() }, summary);
    blocks
}
