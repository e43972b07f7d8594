//! Joins the roster, the gradebook, the hand-ins and the overrides into one list of students.

use rustc_hash::FxHashMap;

use super::concern::{Concern, ConcernKind};
use super::course_site::Gradebook;
use super::intake::{self, Clues, CommonWords, File, HandIn, Owner, Upload};
use super::overrides::Override;
use super::people::{Match, OwnerGuess, People, share_a_word};
use super::sheet;
use crate::base::error::nearest;
use crate::base::wording::one_of;
use crate::teach::exercise::key::{Key, Student};

pub(crate) struct Class<'a> {
    /// In the order of the roster, then of the gradebook, then of the files.
    pub members: Vec<Member<'a>>,
    /// Those that are about no one in `members`.
    pub concerns: Vec<Concern>,
}

pub(crate) struct Member<'a> {
    pub id: String,
    pub name: Option<String>,
    pub on_roster: Option<&'a Student>,
    /// Their place among the gradebook's entries.
    pub entry: Option<usize>,
    pub files: Vec<File>,
    pub is_late: bool,
    pub overrides: Vec<Override>,
    pub concerns: Vec<Concern>,
}

/// All that `grade` was given beside the key.
pub(crate) struct Received<'a> {
    /// Each argument, with the path of the folder that it is in, which is empty or ends in `/`.
    pub uploads: Vec<(String, Upload)>,
    pub gradebook: Option<&'a Gradebook>,
    pub overrides: Vec<Override>,
    /// The files that the overrides name and that lie beside them, by the name given.
    pub replacements: FxHashMap<String, Upload>,
}

struct Builder<'a, 'g> {
    key: &'a Key,
    gradebook: Option<&'g Gradebook>,
    people: People,
    /// In step with `people`.
    members: Vec<Member<'a>>,
    concerns: Vec<Concern>,
}

impl<'a> Class<'a> {
    pub fn assemble(key: &'a Key, received: Received<'_>) -> Class<'a> {
        let Received { uploads, gradebook, overrides, mut replacements } = received;
        let people = People::of_roster(&key.students);
        let members =
            key.students.iter().map(|student| Member::new(&student.id, student.name.as_deref(), Some(student)));
        let mut builder = Builder { key, gradebook, people, members: members.collect(), concerns: Vec::new() };
        builder.enter_gradebook();

        let ids: Vec<&str> = key.problems.iter().map(|problem| problem.id.as_str()).collect();
        let common = CommonWords::new(ids.iter().copied().chain([key.title.as_str()]));
        let clues = Clues {
            common: &common,
            is_student: &|name| builder.people.find_text(name) != Match::NoOne,
            is_sheet: &|text| sheet::split(text, &ids).has_headings(),
        };
        let mut hand_ins = intake::hand_ins(uploads, &clues);
        let chosen: Vec<Option<Vec<File>>> =
            overrides.iter().map(|row| builder.chosen_files(row, &mut hand_ins, &mut replacements)).collect();
        builder.deliver(hand_ins, &common);
        builder.enter_overrides(overrides, chosen);
        builder.report_unlisted();
        Class { members: builder.members, concerns: builder.concerns }
    }
}

impl<'a> Member<'a> {
    fn new(id: &str, name: Option<&str>, on_roster: Option<&'a Student>) -> Member<'a> {
        let (files, overrides, concerns) = Default::default();
        let name = name.map(String::from);
        Member { id: id.into(), name, on_roster, entry: None, files, is_late: false, overrides, concerns }
    }

    fn doubt_identity(&mut self, cause: impl Into<String>) {
        let file = self.files.first().map(|file| file.location.as_str());
        self.concerns.push(Concern::new(ConcernKind::Unmatched, file, cause));
    }
}

impl Builder<'_, '_> {
    fn add(&mut self, id: &str, name: Option<&str>) -> usize {
        self.members.push(Member::new(id, name, None));
        self.people.add(id, name)
    }

    fn enter_gradebook(&mut self) {
        let entries = self.gradebook.map_or(&[][..], |gradebook| &gradebook.entries);
        let matches: Vec<Match> = entries.iter().map(|entry| self.people.find(&entry.claim)).collect();
        let matches = settle(matches, &entries.iter().map(|entry| entry.id.clone()).collect::<Vec<_>>());
        for (index, (entry, found)) in entries.iter().zip(matches).enumerate() {
            let free = found.person().filter(|&person| self.members[person].entry.is_none());
            let person = free.unwrap_or_else(|| self.add(&entry.id, None));
            self.people.learn(person, &entry.claim);
            let member = &mut self.members[person];
            member.entry = Some(index);
            member.name = member.name.take().or_else(|| entry.claim.name.clone());
        }
    }

    /// Takes the files that a row names out of the hand-ins, so that they count for no one else.
    fn chosen_files(
        &mut self,
        row: &Override,
        hand_ins: &mut [HandIn],
        replacements: &mut FxHashMap<String, Upload>,
    ) -> Option<Vec<File>> {
        let wanted = row.file.as_deref()?;
        let (whole, inside) = (format!("/{wanted}"), format!("/{wanted}/"));
        let is_wanted = |file: &File| {
            let path = format!("/{}", file.location);
            path.ends_with(&whole) || path.contains(&inside)
        };
        let mut holders: Vec<&mut HandIn> =
            hand_ins.iter_mut().filter(|hand_in| hand_in.files.iter().any(is_wanted)).collect();
        let cause = match (&mut holders[..], replacements.remove(wanted)) {
            ([only], _) => return Some(only.files.extract_if(.., |file| is_wanted(file)).collect()),
            (_, Some(upload)) => return Some(intake::all_files("", upload)),
            ([], None) => "is neither among the submissions nor beside the overrides",
            (_, None) => "fits more than one submission; give more of its path",
        };
        let cause = format!("the file that the overrides give for `{}` {cause}", row.student);
        self.concerns.push(Concern::new(ConcernKind::Override, Some(wanted), cause));
        None
    }

    fn deliver(&mut self, hand_ins: Vec<HandIn>, common: &CommonWords) {
        let mut owned = Vec::new();
        for HandIn { owner, files } in hand_ins {
            match owner {
                Some(owner) if !files.is_empty() => owned.push((owner, files)),
                _ => self.concerns.extend(files.iter().filter_map(|file| {
                    Some(Concern::new(ConcernKind::Skipped, Some(&file.location), file.content.as_ref().err()?))
                })),
            }
        }
        let owner_ids: Vec<String> = owned.iter().map(|(owner, _)| owner.id().to_lowercase()).collect();
        let matches = settle(owned.iter().map(|(owner, _)| self.find(owner, common)).collect(), &owner_ids);
        let mut strangers = FxHashMap::<String, usize>::default();
        for (((owner, files), found), owner_id) in owned.into_iter().zip(matches).zip(owner_ids) {
            let person = found
                .person()
                .unwrap_or_else(|| *strangers.entry(owner_id).or_insert_with(|| self.add(&owner.id(), None)));
            self.people.learn(person, &OwnerGuess::new([owner.id()], owner.name()));
            let namesakes = match &found {
                Match::Several(people) => people.iter().map(|&one| format!("`{}`", self.members[one].id)).collect(),
                _ => Vec::new(),
            };
            let member = &mut self.members[person];
            let is_first = member.files.is_empty();
            if is_first && member.on_roster.is_none() {
                member.id = owner.id();
            }
            member.name = member.name.take().or_else(|| owner.name().map(String::from));
            member.is_late |= matches!(owner, Owner::Canvas { is_late: true, .. });
            member.files.extend(files);
            if is_first && !namesakes.is_empty() {
                member.doubt_identity(format!("the name does not tell whether it is by {}", alternatives(namesakes)));
            }
        }
        self.match_by_sheet();
    }

    fn find(&self, owner: &Owner, common: &CommonWords) -> Match {
        match owner {
            Owner::Plain(name) => match self.people.find_text(name) {
                Match::NoOne => match self.people.find_text(&common.removed_from(name)) {
                    Match::ById(person) => Match::ByName(person),
                    found => found,
                },
                found => found,
            },
            Owner::Canvas { .. } => self.people.find(&OwnerGuess::of(owner)),
            Owner::Moodle { name, .. } => {
                let found = self.people.find(&OwnerGuess::of(owner));
                // A group's folder has the group's number, which may well be some student's too.
                let entry = found.person().and_then(|person| self.members[person].entry).zip(self.gradebook);
                let listed = entry.and_then(|(entry, gradebook)| gradebook.entries[entry].claim.name.as_deref());
                if listed.is_some_and(|listed| !share_a_word(listed, name)) { Match::NoOne } else { found }
            }
        }
    }

    /// Work under an unknown name goes to the student that its sheet names, unless anything else claims to be theirs.
    fn match_by_sheet(&mut self) {
        let mut claims = FxHashMap::<usize, Vec<usize>>::default();
        let roster = self.key.students.len();
        for (stranger, member) in self.members.iter().enumerate().skip(roster) {
            let named = member.files.iter().find_map(|file| sheet::student_named(file.content.as_ref().ok()?));
            if let Some(Match::ById(person)) = named.map(|id| self.people.find_text(id)) {
                claims.entry(person).or_default().push(stranger);
            }
        }
        for (person, strangers) in claims.into_iter().filter(|&(person, _)| person < roster) {
            let &[stranger] = &strangers[..] else { continue };
            let Ok([student, stranger]) = self.members.get_disjoint_mut([person, stranger]) else { continue };
            if student.files.is_empty() && (student.entry.is_none() || stranger.entry.is_none()) {
                student.files = std::mem::take(&mut stranger.files);
                student.entry = student.entry.or(stranger.entry.take());
                student.is_late = stranger.is_late;
                stranger.concerns.clear();
                student.doubt_identity(
                    "the name matches no one on the roster, so it went by the sheet's `// student:` line",
                );
            }
        }
    }

    fn enter_overrides(&mut self, overrides: Vec<Override>, chosen: Vec<Option<Vec<File>>>) {
        let mut replaced = rustc_hash::FxHashSet::default();
        for (row, files) in overrides.into_iter().zip(chosen) {
            let person = match self.people.find_text(&row.student) {
                Match::ById(person) | Match::ByName(person) => person,
                Match::NoOne if files.is_some() => self.add(&row.student, None),
                found => {
                    self.concerns.push(self.unknown_in_overrides(&row.student, &found));
                    continue;
                }
            };
            let member = &mut self.members[person];
            if let Some(files) = files {
                if replaced.insert(person) {
                    member.files.clear();
                    member.concerns.clear();
                }
                member.files.extend(files);
            }
            member.overrides.push(row);
        }
    }

    fn unknown_in_overrides(&self, student: &str, found: &Match) -> Concern {
        let guess = nearest(student, self.members.iter().map(|member| member.id.as_str()));
        let why = match (found, guess) {
            (Match::Several(_), _) => "fits more than one student; give the id".to_string(),
            (_, Some(id)) => format!("is no one in this class; was `{id}` meant?"),
            (_, None) => "is no one in this class".to_string(),
        };
        Concern::new(ConcernKind::Override, None, format!("a row of the overrides was not used, as `{student}` {why}"))
    }

    fn report_unlisted(&mut self) {
        let has_variants = self.key.has_variants();
        for member in self.members.iter_mut().filter(|member| !member.files.is_empty()) {
            if member.on_roster.is_none() && !self.key.students.is_empty() && member.concerns.is_empty() {
                let outcome = if has_variants { ", so the problems that were set are not known" } else { "" };
                member.doubt_identity(format!("the name matches no one on the roster{outcome}"));
            } else if member.entry.is_none()
                && self.gradebook.is_some()
                && (member.on_roster.is_some() || member.concerns.is_empty())
            {
                member.doubt_identity("the name matches no row of the gradebook, so no mark was entered there");
            }
        }
    }
}

/// A match by name stands only if no one else, going by `ids`, lays claim to that person.
fn settle(matches: Vec<Match>, ids: &[String]) -> Vec<Match> {
    let mut claimants = FxHashMap::<usize, Vec<&str>>::default();
    for (found, id) in matches.iter().zip(ids) {
        if let Some(person) = found.person() {
            claimants.entry(person).or_default().push(id);
        }
    }
    let settled = matches.into_iter().zip(ids).map(|(found, id)| match found {
        Match::ByName(person) if claimants[&person].iter().any(|other| other != id) => Match::Several(vec![person]),
        found => found,
    });
    settled.collect()
}

fn alternatives(mut students: Vec<String>) -> String {
    if students.len() == 1 {
        students.push("a namesake".into());
    }
    one_of(&students)
}
