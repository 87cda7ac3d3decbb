// The replies of the public API, as far as the page reads them.
declare namespace Api {
  type Stage = 'None' | 'Staging' | 'Production' | 'Archived';
  type Role = 'predict' | 'read' | 'contribute' | 'admin';
  type Cell = string | number | boolean | null;

  interface Caller { name: string; role: Role; scoring_is_open: boolean }

  interface ServedVersion { version: number; stage: Stage; aliases: string[]; state: string; error?: string }
  interface Model { name: string; versions: ServedVersion[] }
  interface Input { name: string; type: 'number' | 'boolean' | 'category'; categories?: string[] }
  interface Output {
    task: string; target?: string; labels?: string[]; positive_class?: string; threshold?: number; has_score?: boolean;
  }
  interface Description {
    name: string; version: number; stage: Stage; inputs: Input[]; predict_path: string;
    example: Record<string, Cell>;
    output: Output; outputs?: Output[];
  }

  interface Explanation { class?: string; base: number; score: number; contributions: Record<string, number> }
  interface Result { prediction: Cell; probabilities?: Record<string, number>; score?: number }
  // With several outputs, the prediction and the probabilities are by the output's name.
  interface Prediction {
    prediction: unknown; probabilities?: unknown; score?: number; error?: string; explanation?: Explanation;
  }
  interface Method { method: string; estimate: boolean; scale: string }
  interface Scores {
    version: number; stage: Stage; predictions: Prediction[]; warnings?: string[]; explanation?: Method;
  }

  interface Version {
    model: string; version: number; stage: Stage; aliases: string[]; description?: string; run_id?: string;
    tags: Record<string, string>; why_unservable?: string; created_by: string; created_at: string;
  }
  interface Change {
    at: string; actor: string; kind: string; version?: number; from_stage?: Stage; to_stage?: Stage;
    alias?: string; from_version?: number; to_version?: number; share?: number;
  }

  interface Latency { mean: number; p50: number; p99: number }
  interface Shadow {
    share: number; running: boolean; production?: number; staging?: number; message?: string;
    requests: number; rows: number; dropped: number; failed_requests: number; failed_rows: number;
    last_failure?: string; agreement?: number; mean_difference?: number; largest_difference?: number;
    production_seconds?: Latency; staging_seconds?: Latency;
  }
  interface Canary { version?: number; share: number }
  interface Side { version: number; stage: Stage; run_id?: string; metrics: Record<string, number> }
  interface Comparison {
    candidate: Side; production?: Side; changes: { breaking: boolean; message: string }[]; shadow?: Shadow;
  }

  interface DriftColumn {
    name: string; status: string; psi?: number; missing_rate?: number; reference_missing_rate: number;
    unseen_rate?: number; unseen_categories?: string[]; bins: { label: string; reference: number; live?: number }[];
  }
  interface Drift {
    version: number; status: string; message: string; rows: number; minimum_rows: number; window_seconds: number;
    inputs: DriftColumn[]; scores: DriftColumn[];
  }

  interface Job {
    id: string; model: string; state: string; data: string; created_by: string; created_at: string;
    schedule?: string; next_at?: string; error?: string; warning?: string;
    progress?: { activity: string; fraction: number };
    result?: {
      version: number; stage: Stage; run_id: string; metrics: Record<string, number>; warnings: string[];
      gate?: { promoted: boolean; reason: string };
    };
  }

  // MLflow's replies leave out empty lists, and write NaN and the infinities as text.
  interface Pair { key: string; value: string }
  interface Point { key: string; value: number | string; step: number }
  interface Experiment { experiment_id: string; name: string }
  interface Artifact { path: string; is_dir: boolean; file_size?: number }
  interface Run {
    info: {
      run_id: string; run_name: string; experiment_id: string; user_id: string; status: string;
      start_time: number; end_time?: number; artifact_uri: string;
    };
    data: { metrics?: Point[]; params?: Pair[]; tags?: Pair[] };
  }
}
