from wsplan.memo import Memo


def test_the_cache_forgets_what_was_used_longest_ago():
    cache, computed = Memo(2), []
    for key in "abacab":
        assert cache.get(key, lambda key=key: computed.append(key) or key.upper()) == key.upper()
    assert computed == list("abcb")
