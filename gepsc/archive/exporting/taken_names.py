"""The names of the sounds that hosts come with, which would be played in place of an export."""

from gepsc.graph.lowering import synthdef_name

_TAKEN = {
    "superdirt": """
    ab ade ades2 ades3 ades4 alex alphabet amencutup armora arp arpy auto baa baa2 bass bass0
    bass1 bass2 bass3 bassdm bassfoo battles bd bend bev bin birds birds3 bleep blip blue bottle
    breaks125 breaks152 breaks157 breaks165 breath bubble can casio cb cc chin circus clak click
    clubkick co coins control cosmicg cp cr crow d db diphone diphone2 dist dork2 dorkbot dr dr2
    dr55 dr_few drum drumtraks e east electro1 em2 erk f feel feelfx fest fire flick fm foo
    future gab gabba gabbaloud gabbalouder glasstap glitch glitch2 gretsch gtr h hand hardcore
    hardkick haw hc hh hh27 hit hmm ho hoover house ht if ifdrums incoming industrial insect
    invaders jazz jungbass jungle juno jvbass kicklinn koy kurt latibro led less lighter
    linnhats lt made made2 mash mash2 metal miniyeah monsterb moog mouth mp3 msg mt mute
    newnotes noise noise2 notes num numbers oc odx off outdoor pad padlong pebbles perc peri
    pluck popkick print proc procshort psr rave rave2 ravemono realclaps reverbkick rm rs sax sd
    seawolf sequential sf sheffield short sid simplesine sitar sn space speakspell speech
    speechless speedupdown stab stomp subroc3d sugar sundance tabla tabla2 tablex tacscan tech
    techno tink tok toys trump ul ulgab uxay v voodoo wind wobble world xmas yeah
    """,
    "sonicpi": """
    basic_mixer basic_mono_player basic_stereo_player bass_foundation bass_highend beep blade
    bnoise chipbass chiplead chipnoise cnoise dark_ambience dpulse dsaw dtri dull_bell fm
    gabberkick gnoise growl hollow hoover kalimba main_mixer mod_beep mod_dsaw mod_fm mod_pulse
    mod_saw mod_sine mod_tri mono_player noise organ_tonewheel piano pluck pnoise pretty_bell
    prophet pulse rhodey rodeo saw sine sound_in sound_in_stereo square stereo_player subpulse
    supersaw tb303 tech_saws tri winwood_lead zawa
    """,
}


def played_name(name: str, host: str) -> str:
    """The name by which the host plays the synth of that name.

    >>> played_name("pluck", "sonicpi"), played_name("pad", "sonicpi")
    ('gepsc_pluck', 'pad')
    """
    name = synthdef_name(name)
    return synthdef_name(f"gepsc_{name}") if name in _TAKEN.get(host, "").split() else name
