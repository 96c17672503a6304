//! The generator's own collections agree with those of `std`.

use std::collections::BTreeMap;

use ll1_grammar::collections::{CollectVec, Map, Order, SortedMap};

#[test]
fn it_sorts_as_the_standard_library_does() {
    for length in 0..60_usize {
        let mut items = (0..length).map(|index| (index * index * 7 % 11, index)).collect_vec();
        let mut expected = items.clone();
        expected.sort_by_key(|item| item.0);
        items.order_by(|item| item.0);
        assert_eq!(items, expected);
    }
}

#[test]
fn both_agree_with_the_standard_map() {
    let (mut hashed, mut sorted, mut standard) = (Map::new(), SortedMap::new(), BTreeMap::new());
    for turn in 0..3000_usize {
        let key = (turn * turn % 701).to_string();
        let results = match turn % 5 {
            0 => [hashed.remove(&key), sorted.remove(&key), standard.remove(&key)],
            _ => [
                hashed.insert(key.clone(), turn),
                sorted.insert(key.clone(), turn),
                standard.insert(key, turn),
            ],
        };
        assert_eq!(results, [results[2]; 3]);
    }
    assert!(sorted.iter().eq(&standard) && hashed.len() == standard.len());
    assert!(standard.iter().all(|(key, value)| hashed.get(key.as_str()) == Some(value)));
}
