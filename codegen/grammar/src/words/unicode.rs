//! What rustc's lints know of the letters in names. The tables are derived from the data of Unicode
//! Technical Standard #39, version 16.

/// Whether `uncommon_codepoints` lets a letter that can stand in a name pass.
pub fn is_common(letter: char) -> bool {
    let index = COMMON.partition_point(|&bound| bound < u32::from(letter));
    index % 2 == 1 || COMMON.get(index) == Some(&u32::from(letter))
}

/// The same text for names that look alike.
pub fn shape(name: &str) -> String {
    let of_letter = |letter: char| {
        let shape = LOOK_ALIKES.split(' ').find_map(|group| {
            let (shape, letters) = group.split_once('=').unwrap_or((group, group));
            letters.contains(letter).then_some(shape)
        });
        shape.map_or_else(|| letter.to_string(), str::to_owned)
    };
    name.chars().map(of_letter).collect()
}

/// The first and the last of each range of letters whose normal form has the status "Allowed". What
/// cannot stand in a name is on either side.
const COMMON: &[u32] = &[
    0x30, 0x7a, 0xb7, 0xb7, 0xc0, 0x131, 0x134, 0x13e, 0x141, 0x148, 0x14a, 0x17e, 0x18f, 0x18f,
    0x1a0, 0x1a1, 0x1af, 0x1b0, 0x1cd, 0x1dc, 0x1de, 0x1e3, 0x1e6, 0x1f0, 0x1f4, 0x1f5, 0x1f8,
    0x21b, 0x21e, 0x21f, 0x226, 0x233, 0x259, 0x259, 0x2bb, 0x2bc, 0x2ec, 0x2ec, 0x300, 0x304,
    0x306, 0x30c, 0x30f, 0x311, 0x313, 0x314, 0x31b, 0x31b, 0x323, 0x328, 0x32d, 0x32e, 0x330,
    0x331, 0x335, 0x335, 0x338, 0x339, 0x340, 0x345, 0x37b, 0x37d, 0x386, 0x3ce, 0x3fc, 0x45f,
    0x48a, 0x4ff, 0x510, 0x529, 0x52e, 0x556, 0x559, 0x559, 0x561, 0x586, 0x5b4, 0x5b4, 0x5d0,
    0x5f2, 0x620, 0x63f, 0x641, 0x655, 0x660, 0x669, 0x670, 0x672, 0x674, 0x674, 0x679, 0x68d,
    0x68f, 0x6a0, 0x6a2, 0x6d5, 0x6e5, 0x6e6, 0x6ee, 0x6ff, 0x750, 0x7b1, 0x870, 0x88e, 0x8a0,
    0x8ac, 0x8b2, 0x8b2, 0x8b5, 0x8c9, 0x901, 0x94d, 0x94f, 0x950, 0x956, 0x977, 0x979, 0x97f,
    0x981, 0x9f1, 0x9fe, 0xa4d, 0xa59, 0xa74, 0xa81, 0xaef, 0xafa, 0xb43, 0xb47, 0xb4d, 0xb55,
    0xb61, 0xb66, 0xbef, 0xc01, 0xc33, 0xc35, 0xc56, 0xc5d, 0xc61, 0xc66, 0xc80, 0xc82, 0xcd6,
    0xcdd, 0xcdd, 0xce0, 0xd00, 0xd02, 0xd03, 0xd05, 0xd3a, 0xd3d, 0xd43, 0xd46, 0xd57, 0xd60,
    0xd61, 0xd66, 0xd7f, 0xd82, 0xd8e, 0xd91, 0xda5, 0xda7, 0xdde, 0xdf2, 0xdf2, 0xe01, 0xe32,
    0xe34, 0xeb2, 0xeb4, 0xed9, 0xede, 0xf00, 0xf20, 0xf37, 0xf3e, 0xf76, 0xf78, 0xf78, 0xf7a,
    0x109d, 0x10c7, 0x10f0, 0x10f7, 0x10fa, 0x10fd, 0x10ff, 0x1200, 0x135f, 0x1380, 0x138f, 0x1780,
    0x17a2, 0x17a5, 0x17a7, 0x17a9, 0x17b3, 0x17b6, 0x17cd, 0x17d0, 0x17d0, 0x17d2, 0x17d2, 0x17d7,
    0x17dc, 0x17e0, 0x17e9, 0x1c90, 0x1cbf, 0x1e00, 0x1e99, 0x1e9e, 0x1e9e, 0x1ea0, 0x1ef9, 0x1f00,
    0x1ffc, 0x2126, 0x2126, 0x212a, 0x212b, 0x2d27, 0x2d2d, 0x2d80, 0x2dde, 0x3005, 0x3007, 0x3041,
    0x309e, 0x30a1, 0x30fe, 0x3105, 0x312d, 0x312f, 0x312f, 0x31a0, 0x31bf, 0x3400, 0x9fff, 0xa67f,
    0xa67f, 0xa717, 0xa71f, 0xa788, 0xa788, 0xa78d, 0xa78d, 0xa792, 0xa793, 0xa7aa, 0xa7aa, 0xa7c0,
    0xa7ca, 0xa7d0, 0xa7d1, 0xa7d3, 0xa7d3, 0xa7d5, 0xa7d9, 0xa9e7, 0xa9fe, 0xaa60, 0xaa7f, 0xab01,
    0xab2e, 0xab66, 0xab67, 0xac00, 0xd7a3, 0xf900, 0xfad9, 0xfb1d, 0xfb1d, 0x11301, 0x11301,
    0x11303, 0x11303, 0x1133b, 0x1133c, 0x16ff0, 0x16ff1, 0x1b11f, 0x1b122, 0x1b132, 0x1b167,
    0x1df00, 0x1df1e, 0x1df25, 0x1df2a, 0x1e08f, 0x1e08f, 0x1e7e0, 0x1e7fe, 0x20000, 0x2b739,
    0x2b740, 0x2b81d, 0x2b820, 0x2cea1, 0x2ceb0, 0x323af,
];

/// Groups of common letters that look alike. Before a `=` stands the ASCII that they look like.
const LOOK_ALIKES: &str = "\
    O=0ΟОՕ০ଠ୦ዐ〇 l=1IΙІӀ\u{5d5}\u{5df}\u{627}\u{661}۱ 3=ЗӠ 6=б 8=৪੪\u{b03} 9=৭੧୨൭ A=ΑА B=ΒВ C=С \
    E=ΕЕ H=ΗН J=Ј K=ΚК\u{212a} M=ΜМ N=Ν P=ΡР S=ЅՏ T=ΤТ U=Սሀ V=\u{667}۷ W=Ԝ X=ΧХ Y=ΥУҮ Z=Ζ a=αа \
    b=Ь c=с e=еҽ f=ք g=ց h=һհ i=ıιіӏ\u{1fbe} j=ј rn=m n=ոռ \
    o=οσоօ\u{5e1}\u{647}\u{665}\u{6be}\u{6c1}\u{6d5}۵०੦૦௦\u{c02}౦\u{c82}೦\u{d02}ഠ൦\u{d82}๐໐ဝ၀ჿ \
    p=ρр q=ԛգզ r=г s=ѕ u=υս v=ν\u{5d8} w=ԝա x=х y=γуүყ ÀᾺ ÁΆ\u{1fbb} ÂȂ ÄӒ Å\u{212b} AE=ÆӔ ÇҪ \
    ÈЀῈ ÉΈ\u{1fc9} ÊȆ ËЁ ÌῚ ÍĺΊ\u{1fdb} ÎȊ ÏΪЇ ÐĐ ÒῸ ÓΌ\u{1ff9} ÔȎ ÖӦ ÛȖ ÝΎ\u{1feb} ßβẞꟖ àὰ \
    áά\u{1f71} âȃ ãᾶ äӓ ae=æӕ çҫ èѐ êȇ ëё ìὶ íί\u{1f77} îȋ ïϊї òὸ óό\u{1f79} ôȏ\u{6ff} öӧ ùὺ \
    úύ\u{1f7b} ûȗ üϋ ÿӱ ĀᾹ āᾱ ĂǍӐᾸ ăǎӑᾰ Ąᾼ ąᾳ ĔĚӖ ĕěӗ ęҿ ĞǦ ğǧ ħћ Ĩ\u{622} ĩῖ ĪῙ īῑ ĬľǏῘ ĭǐῐ ĸκк \
    ŎǑ ŏǒ OE=Œ oe=œ ŕѓ ŞȘ şș ŢȚ ţț ũῦ ūῡ ŬǓ ŭǔῠ ŸΫӰ ƏӘ ǘΰ\u{1fe3} ǜῢ ȲӮῩ ȳӯ əә ʻʼ\u{5d9} \
    Ή\u{1fcb} Ώ\u{1ffb} ΐḯ\u{1fd3} ΓГ ΘθӨ ΛЛ\u{668}۸ ΠП ΦФՓቀ Ω\u{2126} έ\u{1f73} ή\u{1f75} δծ \
    εєԑꞓ πп τт φф ώ\u{1f7d} ЄꞒ ЌḰ ЎῨ bl=Ы lO=Ю Ҍҍ ҶӋ ҷӌ ӇӉḨ ӈӊ Իኮ Մሆ Ոበ Պጣ Ռቡ ձኔ պሣ ll=\u{5f0} \
    \u{626}\u{6d3}\u{8a8} \u{629}\u{6c3} \u{62b}\u{63f}\u{67e}\u{6bd}\u{6d1} \u{641}\u{6a7} \
    \u{643}\u{6a9}\u{6aa} \u{649}\u{64a}\u{6ba}\u{6cc}\u{6d2}\u{8bd} \
    \u{652}\u{b82}\u{e4d}\u{ecd}\u{1036}\u{17c6} \u{660}۰ \u{662}۲ \u{663}۳ \u{664}۴ \u{666}۶ \
    \u{669}۹१ \u{679}\u{6bb} \u{67b}\u{6d0} \u{681}\u{772} \u{6a4}\u{6a8} \u{6ac}\u{762} \
    \u{6ad}\u{763} \u{6c0}\u{6c2} \u{6ce}\u{756} \u{754}\u{767}\u{8a9} \u{8bb}\u{8bc} \
    \u{901}\u{981}\u{a81}\u{b01} \u{902}\u{a02}\u{a82} \u{903}\u{a83} ऽઽ \u{941}\u{ac1} \
    \u{942}\u{ac2} \u{946}\u{a4b} २૨ ३૩ ४૪ ८૮ ॱൎ \
    \u{983}\u{a03}\u{c03}\u{c83}\u{d03}\u{d83}\u{1038} ৠৡ அ௮ ஈர\u{bbe} உ௨ഉ எ௭ ஐஜജ க௧ ச௪ ணണ \
    ன\u{bc8} ள\u{bd7} ழഴ ஶശ \u{bbf}\u{d3f}\u{d40} అಅ ఆಆ ఇಇ ఒಒ ఓಓ ఔಔ జಜ ఞಞ ణಣ యಯ ఱಱ లಲ ౧೧ ౨೨ ౯೯ \
    ഌങ ഞൡ രറ \u{d41}\u{d42}\u{d43} ൪ർ ൯ൻ ขฃ คดต ฆม จຈ ชซ ฎฏ ฑท บບ ปປ ฝຝ พພ ฟຟ ภฦ ยຍ าๅ \
    \u{e34}\u{17b7} \u{e35}\u{17b8} \u{e36}\u{17b9} \u{e37}\u{17ba} \u{e38}\u{eb8} \
    \u{e39}\u{eb9} རཪ ၁ၥ ḷỊ ỲῪ く𡿨 へヘ べベ ぺペ イ亻 エ工 カ力 タ夕 ト卜 ニ二 ノ丿 ハ八 \
    ロ口囗 ー一 ㄦ儿 㖈䎛 㘽㦳 㩁搉 㫚曶 㬵胶 㬺幐 㬻䐠 㮣槩 䀹鿃 䀿晣 䑃朦 䚶訞 併倂 値值 啓啟 \
    土士 塡填 墫壿 媯嬀 帡帲 戶戸 晚晩 朌肦 朏胐 朐胊 朓脁 朘脧 朣膧 杮柿 榝樧 溈潙 研硏 絕絶 \
    胼腁 蒍蔿 蘷虁 訮詽 讆讏 豜豣 赿趆 跥跺 躗躛 軿輧 郎郞 鎭鎮 隷隸 鹂鹃 黑黒";

/// Each script with letters that could be taken for those of another: its name, a letter that could
/// not, and those that could.
pub const SCRIPTS: &[(&str, char, &str)] = &[
    ("Greek", 'ω', "ΑΒΓΕΖΗΘΙΚΛΜΝΟΠΡΤΥΦΧαβγδεθικνοπρστυφ"),
    (
        "Cyrillic",
        'ж',
        "ЄЅІЈАБВГЕЗКЛМНОПРСТУФХЫЬЮабгекопрстуфхєѕіјћҌҍҐґҒғҘҞҟҪҫҮүҰұһҽҿӀӇӉӍӏӔӕӘәӠӨөԑԛԜԝ",
    ),
    ("Armenian", 'բ', "ԻՄՈՊՌՍՏՓՕագզծհձոպռսցքօ"),
    ("Hebrew", '\u{5d0}', "\u{5b4}\u{5d5}\u{5d8}\u{5d9}\u{5df}\u{5e1}\u{5f0}\u{5f1}\u{5f2}"),
    (
        "Arabic",
        '\u{620}',
        "\u{625}\u{627}\u{629}\u{647}\u{660}\u{661}\u{665}\u{667}\u{668}\u{669}\u{6be}\u{6c1}\u{6c3}\u{6d5}۰۱۵۷۸۹\u{6ff}",
    ),
    ("Devanagari", 'ऄ', "\u{901}\u{902}\u{903}ऽ\u{941}\u{942}\u{946}०१२३४८ॱ"),
    ("Bengali", 'অ', "\u{981}\u{983}০৪৭"),
    ("Gurmukhi", 'ਅ', "\u{a02}\u{a03}\u{a4b}੦੧੪"),
    ("Gujarati", 'અ', "\u{a81}\u{a82}\u{a83}ઽ\u{ac1}\u{ac2}૦૨૩૪૮"),
    ("Oriya", 'ଅ', "\u{b01}\u{b03}ଠ୦୨"),
    ("Tamil", 'ஃ', "\u{b82}உஐஜணழஶ\u{bbf}௦௨"),
    ("Telugu", 'ఈ', "\u{c02}\u{c03}అఆఇఒఓఔజఞణయఱల౦౧౨౯"),
    ("Kannada", 'ಀ', "\u{c82}\u{c83}ಅಆಇಒಓಔಜಞಣಯಱಲ೦೧೨೯"),
    ("Malayalam", 'അ', "\u{d02}\u{d03}ഉജഠണഴശഺ\u{d3f}\u{d40}ൎ൦൭"),
    ("Sinhala", 'අ', "\u{d82}\u{d83}"),
    ("Thai", 'ก', "จบปฝพฟย\u{e34}\u{e35}\u{e36}\u{e37}\u{e38}\u{e39}\u{e4d}๐"),
    ("Lao", 'ກ', "ຈຍບປຝພຟ\u{eb8}\u{eb9}\u{ecd}໐"),
    ("Myanmar", 'က', "ဝ\u{1036}\u{1038}၀"),
    ("Georgian", 'ა', "ყჿ"),
    ("Ethiopic", 'ሁ', "ሀሆሣቀበቡኔኮዐጣ"),
    ("Khmer", 'ក', "\u{17b7}\u{17b8}\u{17b9}\u{17ba}\u{17c6}"),
    ("Han", '字', "〇一丿二亻儿八力卜口囗夕工𡿨"),
    ("Hiragana", 'あ', "くへ"),
    ("Katakana", 'ア', "イエカタトニノハヘロ"),
    ("Bopomofo", 'ㄅ', "ㄦ"),
];
