use super::*;
use crate::language::Language;
pub(super) struct Languages { pub name: String, pub rule_files: BTreeMap<String,String>, pub main: Option<Language> }
impl Languages { pub fn load(_: &Front, _: &[tree::Request], _: &dyn Files, _: &mut Findings) -> Languages { Languages{name:String::new(), rule_files:BTreeMap::new(), main:Some(Language)} } }
pub(crate) fn language_of() {}
