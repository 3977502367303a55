use super::search::{NAMING_RANGE, city_over, nearest};
use super::tables::{Gazetteer, Town};
use crate::metadata::Place;
use crate::metadata::position::Position;

fn at(latitude: f64, longitude: f64) -> Place {
    Place::at(Position::from_degrees(latitude, longitude).unwrap())
}

fn all_towns() -> Vec<Town> {
    Gazetteer::embedded().towns_in(-90.0..=90.0, -180.0..=180.0).collect()
}

#[test]
fn landmarks_get_the_names_of_their_cities() {
    for (latitude, longitude, name) in [
        (38.6916, -9.2160, "Lisbon, Portugal"),
        (48.8584, 2.2945, "Paris, France"),
        (48.8049, 2.1204, "Versailles, France"),
        (51.4769, -0.0005, "London, United Kingdom"),
        (40.7061, -73.9969, "New York City, United States"),
        (40.7178, -74.0431, "Jersey City, United States"),
        (37.8024, -122.4058, "San Francisco, United States"),
        (35.6595, 139.7005, "Tokyo, Japan"),
        (-33.8915, 151.2767, "Sydney, Australia"),
        (-22.9519, -43.2105, "Rio de Janeiro, Brazil"),
        (52.3600, 4.8852, "Amsterdam, Netherlands"),
        (1.2834, 103.8607, "Singapore"),
        (45.9900, 7.7400, "Zermatt, Switzerland"),
    ] {
        assert_eq!(at(latitude, longitude).name().as_deref(), Some(name));
    }
    let munich = at(48.1374, 11.5755);
    assert_eq!(
        [munich.town(), munich.region(), munich.country()],
        ["Munich", "Bavaria", "Germany"].map(Some)
    );
    let brooklyn = at(40.6501, -73.9496);
    assert!(
        ["New York City", "Brooklyn", "US", "USA"]
            .iter()
            .all(|name| brooklyn.names().any(|own| own == *name))
    );
    let sea = at(-10.5, -20.25);
    assert_eq!((sea.name(), sea.names().count()), (None, 0));
}

#[test]
fn distances_are_along_great_circles() {
    for (from, to, kilometres) in [
        ((51.5074, -0.1278), (48.8566, 2.3522), 343.56),
        ((0.0, 179.5), (0.0, -179.5), 111.2),
        ((90.0, 10.0), (-90.0, 77.0), 20_015.11),
        ((90.0, 10.0), (90.0, -120.0), 0.0),
    ] {
        assert!((at(from.0, from.1).kilometres_to(to.0, to.1) - kilometres).abs() < 0.01, "{from:?}");
    }
}

#[test]
fn every_town_has_its_names_and_a_clock() {
    let (gazetteer, towns) = (Gazetteer::embedded(), all_towns());
    assert!(towns.len() > 100_000);
    for town in towns {
        let ((code, country), name) = (gazetteer.country(town), gazetteer.name(town));
        assert!(
            code.bytes().all(|letter| letter.is_ascii_uppercase()) && !country.is_empty() && !name.is_empty()
        );
        assert!(!gazetteer.region(town).contains(char::is_control) && town.reach <= NAMING_RANGE);
        assert!(
            [i64::MIN, 0, i64::MAX]
                .iter()
                .all(|&instant| gazetteer.offset(town, instant).abs() <= 14 * 3_600_000)
        );
    }
}

#[test]
fn the_search_equals_brute_force() {
    let (gazetteer, towns, mut rng) = (Gazetteer::embedded(), all_towns(), fastrand::Rng::with_seed(1));
    let mut places =
        vec![(90.0, 0.0), (-90.0, 180.0), (81.0, 15.0), (87.0, -170.0), (-16.6, 180.0), (-16.6, -180.0)];
    let by_the_date_line: Vec<_> = towns.iter().filter(|town| town.longitude.abs() > 178.0).collect();
    for round in 0..120 {
        let town = if round % 4 == 0 {
            by_the_date_line[rng.usize(..by_the_date_line.len())]
        } else {
            &towns[rng.usize(..towns.len())]
        };
        let [north, east] = [(); 2].map(|()| (rng.f64() - 0.5) * [5.0, 0.1, 0.3, 1.0][round % 4]);
        places.push((town.latitude + north, (town.longitude + east + 540.0) % 360.0 - 180.0));
    }
    for (latitude, longitude) in places {
        let position = Position::from_degrees(latitude, longitude).unwrap();
        let distance = |town: Town| position.kilometres_to(town.latitude, town.longitude);
        let measured: Vec<_> = towns.iter().map(|&town| (distance(town), town)).collect();
        let least = measured.iter().map(|&(distance, _)| distance).fold(f64::MAX, f64::min);
        for range in [NAMING_RANGE, 400.0] {
            assert_eq!(
                nearest(gazetteer, position, range).map(distance),
                (least < range).then_some(least),
                "{position:?}"
            );
        }
        let Some(nearest) = nearest(gazetteer, position, NAMING_RANGE) else { continue };
        let over = measured
            .iter()
            .filter(|&&(distance, town)| distance < town.reach && gazetteer.share_a_region(town, nearest));
        let largest = over.map(|(_, town)| town.reach).fold(nearest.reach, f64::max);
        assert_eq!(city_over(gazetteer, position, nearest).reach, largest, "{position:?}");
    }
}
