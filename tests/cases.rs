//! Rule files with snapshots. A file's first line may give the command, and `// goals` starts a second set.

use crate::support::{Folder, root};

fn run_all(folder: &str) {
    for path in root().join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let text = std::fs::read_to_string(&path).unwrap();
        let (command, text) = text
            .strip_prefix("// ggd ")
            .and_then(|rest| rest.split_once('\n'))
            .unwrap_or(("implies RULES GOALS --explain", &text));
        let (rules, goals) = text.split_once("// goals\n").unwrap_or((text, ""));
        let folder = Folder::with(&[("RULES", rules), ("GOALS", goals)]);
        let has_evidence = ["sat", "implies", "minimize"].iter().any(|name| command.starts_with(name));
        let ran = folder.ggd(&format!("{command} {}", if has_evidence { "--evidence saved.ron" } else { "" }));
        insta::assert_snapshot!(path.file_stem().unwrap().to_str().unwrap(), ran.transcript(), command);
        let verified = if ran.status == 3 { 3 } else { 0 };
        assert!(!has_evidence || folder.ggd("verify saved.ron").status == verified, "{}", path.display());
    }
}

#[test]
fn rule_files() {
    run_all("tests/cases");
}

#[test]
fn examples_of_the_paper_on_functional_constraints() {
    run_all("fixtures/constraints");
}

#[test]
fn known_traps_get_their_verdicts() {
    for line in std::fs::read_to_string(root().join("fixtures/examples.jsonl")).unwrap().lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let [ask, rules, goal] = ["ask", "rules", "goal"].map(|field| case[field].as_str().unwrap_or_default());
        let may_be_unknown = case["unknown_ok"] == true;
        let flags = [
            (!goal.is_empty(), "goal.ggd"),
            (case["single_label"] == true, "--single-label"),
            (may_be_unknown, "--timeout 0.2"),
        ];
        let flags: Vec<&str> = flags.iter().filter(|(is_on, _)| *is_on).map(|(_, flag)| *flag).collect();
        let answer = Folder::with(&[("rules.ggd", rules), ("goal.ggd", goal)])
            .ggd(&format!("{ask} rules.ggd {} --format json", flags.join(" ")))
            .json();
        assert!(
            answer["verdict"] == case["expect"] || (may_be_unknown && answer["verdict"] == "unknown"),
            "{}: {answer}",
            case["name"]
        );
    }
}
