"""When and where sensors upload: during holds, or along a track that is paced for them."""
